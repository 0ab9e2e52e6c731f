import type { Command } from 'commander';
import { InputError } from '../../io/text/input-error.js';
import { real } from './arguments.js';

export interface Checkpointing {
  /** The folder. */
  readonly checkpoint?: string | undefined;
  /** In seconds. */
  readonly checkpointEvery?: number | undefined;
}

const DEFAULT_INTERVAL = 60;

export const withCheckpointOptions = (command: Command): Command =>
  command
    .option('--checkpoint <folder>', 'save the work there now and then, and go on from what it has')
    .option('--checkpoint-every <seconds>', `how often (default: ${DEFAULT_INTERVAL})`, real(0));

export function checkpointingOf(command: Command): Checkpointing {
  const { checkpoint, checkpointEvery } = command.opts<Checkpointing>();
  if (checkpoint === undefined && checkpointEvery !== undefined)
    throw new InputError('--checkpoint-every is for --checkpoint');
  return { checkpoint, checkpointEvery: checkpointEvery ?? DEFAULT_INTERVAL };
}
