import { type Command, Option } from 'commander';
import type { LaunchOptions } from 'multipol';
import { integer } from './arguments.js';
import { interruption } from './command-line.js';

export interface RunFlags {
  ranks?: number;
  check?: boolean;
  checkBranches?: 'weak' | 'strict';
  transport?: 'threads' | 'mpi';
  aggregation?: number;
  backlogLimit?: number;
}

export const transportOption = (): Option =>
  new Option('--transport <kind>', 'how ranks are joined (default: mpi under mpirun or srun)').choices([
    'threads',
    'mpi',
  ]);

export const aggregationOption = (): Option =>
  new Option('--aggregation <bytes>', 'pack small messages up to this size; 0 sends each alone').argParser(
    integer(0, 2 ** 24),
  );

/** Adds the flags of every command that starts ranks. */
export function withRunFlags(command: Command): Command {
  // The most ranks depends on the transport, so `launch` checks that.
  return command
    .option('-n, --ranks <count>', 'how many ranks (default: one for each core)', integer(1))
    .addOption(transportOption())
    .option('--check', 'fail when ranks come to a collective from different places')
    .addOption(
      new Option(
        '--check-branches <mode>',
        'also fail when they differ in the branches or rounds on the way',
      ).choices(['weak', 'strict']),
    )
    .addOption(aggregationOption())
    .option(
      '--backlog-limit <bytes>',
      'fail when more than this waits on one rank (default: 1 GiB)',
      integer(1024),
    );
}

export function launchOptions(
  { ranks, check, checkBranches, transport, aggregation, backlogLimit }: RunFlags,
  args: string[],
): LaunchOptions {
  return { ranks, check, checkBranches, transport, aggregation, backlogLimit, args, signal: interruption() };
}
