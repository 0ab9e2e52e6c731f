import { Command } from 'commander';
import { buildMpiAddon } from 'multipol';
import { applicationCommand } from '../../tools/command/application.js';
import { loadApplications, LOADERS } from '../applications.js';

const buildMpiCommand = (): Command =>
  new Command('build-mpi')
    .description('build the binding to MPI now, and print its path (otherwise the first run under MPI does)')
    .addHelpText('after', '\nExample:\n  MPICC=mpicc.mpich multipol build-mpi')
    .action(() => console.log(buildMpiAddon()));

/** The application with a name, or if there is none, every subcommand but `run`. */
export async function otherCommands(name: string): Promise<Command[]> {
  const load = LOADERS.get(name);
  if (load !== undefined) return [applicationCommand(await load())];
  const { checkCommand } = await import('./check.js');
  return [...(await loadApplications()).map(applicationCommand), checkCommand(), buildMpiCommand()];
}
