// The memory that the ranks of a predicted run share. Only the rank whose turn it is writes to it, so little of it needs atomics.
import { ringBytes } from '../../lib/transports/ring.js';
import { createRendezvousPlace, type RendezvousPlace } from '../../lib/transports/rendezvous.js';
import { describeProcess, type Process } from './linux.js';

/** What communication costs on the predicted machine, in milliseconds. */
export interface Prices {
  /** The work of the transport for a packet and for a byte, of which sender and receiver each do half. */
  readonly packet: number;
  readonly byte: number;
  /** How long a packet is on its way. */
  readonly latency: number;
  /** How long a byte keeps its sender's link. */
  readonly linkByte: number;
  /** How much later a rank sees a packet if it has stopped spinning. */
  readonly wakeUp: number;
  /** Whether the ranks are threads, which structures can give shared memory. */
  readonly sharesMemory: boolean;
}

export interface Machine {
  readonly module: string;
  readonly prices: Prices;
  readonly channelBytes: number;
  readonly process: Process | undefined;
  /** For each rank, the rings that lead to it. */
  readonly inboxes: SharedArrayBuffer[];
  readonly place: RendezvousPlace;
  /** Its indices are below. */
  readonly words: Int32Array;
  /** For each rank, 1 once it has been given the turn. */
  readonly batons: Int32Array;
  /** For each rank, the time from which it has something to do. */
  readonly readyAt: Float64Array;
  /** For each rank, since when it has been idle, or NaN. */
  readonly idleSince: Float64Array;
  /** For each rank, 1 if a packet has been put into a ring since it last looked. */
  readonly hasMail: Uint8Array;
  /** For each rank that waits for room in a ring: when it was given some, or infinity, and by which rank. */
  readonly roomAt: Float64Array;
  readonly roomFrom: Int32Array;
  /** Its indices are below. */
  readonly times: Float64Array;
}

/** The words: how many ranks have loaded the program, how often the turn has passed, and which rank has it, or -1. */
export const [LOADED, PASSES, RUNNING] = [0, 1, 2];
/** The times: `Date.now()` at the start, and when a rank last waited for one that had run ahead. */
export const [EPOCH, DELAYED_AT] = [0, 1];

export function createMachine(ranks: number, channelBytes: number, prices: Prices): Machine {
  const each = (bytes: number): SharedArrayBuffer => new SharedArrayBuffer(bytes * ranks);
  return {
    module: new URL('./connection.js', import.meta.url).href,
    prices,
    channelBytes,
    process: describeProcess(),
    inboxes: Array.from({ length: ranks }, () => each(ringBytes(channelBytes))),
    place: createRendezvousPlace(),
    words: new Int32Array(new SharedArrayBuffer(12)).fill(-1, RUNNING),
    batons: new Int32Array(each(4)),
    readyAt: new Float64Array(each(8)),
    idleSince: new Float64Array(each(8)).fill(NaN),
    hasMail: new Uint8Array(each(1)),
    roomAt: new Float64Array(each(8)).fill(Infinity),
    roomFrom: new Int32Array(each(4)),
    times: new Float64Array(new SharedArrayBuffer(16)),
  };
}
