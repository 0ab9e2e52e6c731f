import { checkInteger } from '../errors/checks.js';
import { show } from '../errors/show.js';

/** The options that `launch` and `simulate` share. */
export interface RunOptions {
  /** How many ranks run the program. The default is the number of cores for `launch`, and 2 for `simulate`. */
  ranks?: number;
  /** What every rank's `main` gets as its second argument. */
  args?: readonly string[];
  /** Stops all ranks. The run then rejects with the signal's reason. */
  signal?: AbortSignal;
  /**
   * Small messages to one rank are packed until they fill this many bytes; 0 sends each alone. The default is
   * 16 KiB, and less with more than 256 ranks.
   */
  aggregation?: number;
  /**
   * How many bytes can be in transit from one rank to another, from 64, rounded up to a power of two. The default
   * is 512 KiB, and less with more than 16 ranks. Small channels make tests meet back-pressure early.
   */
  channelBytes?: number;
  /** The run fails when more bytes of messages than this wait on one rank. The default is 1 GiB. */
  backlogLimit?: number;
  /** Fails the run when ranks come to a collective from different places in the program. */
  check?: boolean;
}

/**
 * The options of a run, checked and with their defaults.
 * @internal
 */
export type Settings = Required<Omit<RunOptions, 'signal'>>;

/** @internal */
export const RUN_OPTIONS = [
  'ranks',
  'args',
  'signal',
  'aggregation',
  'channelBytes',
  'backlogLimit',
  'check',
];

const KIB = 2 ** 10;
const MIB = 2 ** 20;

/** @internal */
export function settle(options: RunOptions, defaultRanks: number, maxRanks: number): Settings {
  const ranks = checkInteger('ranks', options.ranks ?? defaultRanks, 1, maxRanks);
  /** Shares a rank's budget among its peers, so that its buffers do not grow with their number. */
  const share = (budget: number, least: number, most: number): number =>
    Math.max(least, Math.min(most, 2 ** Math.floor(Math.log2(budget / ranks))));
  const {
    args = [],
    aggregation = share(4 * MIB, KIB, 16 * KIB),
    channelBytes = share(8 * MIB, 16 * KIB, 512 * KIB),
    backlogLimit = 1024 * MIB,
  } = options;
  if (!Array.isArray(args) || args.some((arg) => typeof arg !== 'string')) {
    throw new TypeError(`args must be an array of strings, not ${show(args)}`);
  }
  return {
    ranks,
    args,
    check: options.check ?? false,
    aggregation: checkInteger('aggregation', aggregation, 0, 16 * MIB),
    channelBytes: 2 ** Math.ceil(Math.log2(checkInteger('channelBytes', channelBytes, 64, 64 * MIB))),
    backlogLimit: checkInteger('backlogLimit', backlogLimit, KIB, Number.MAX_SAFE_INTEGER),
  };
}
