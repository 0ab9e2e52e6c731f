import { Command } from 'commander';
import { buildMpiAddon } from 'multipol';
import { applicationCommand } from '../../tools/command/application.js';
import { applications } from '../applications.js';
import { checkCommand } from './check.js';

const buildMpiCommand = (): Command =>
  new Command('build-mpi')
    .description('build the binding to MPI now, and print its path (otherwise the first run under MPI does)')
    .addHelpText('after', '\nExample:\n  MPICC=mpicc.mpich multipol build-mpi')
    .action(() => console.log(buildMpiAddon()));

/** Every subcommand but `run`. */
export const otherCommands = (): Command[] => [
  ...applications.map(applicationCommand),
  checkCommand(),
  buildMpiCommand(),
];
