import type { Ledger } from '../ledgers/ledger.js';
import type { FiberOptions, Lane } from './fiber.js';

/** An async function that the runtime knows by name. */
export interface Thread {
  /** What a deadlock report calls the thread. */
  readonly name: string;
  /** What kind of work the thread is doing, in reports. It can be changed as the thread goes on. */
  category: string;
  /** The priority with which the thread resumes. It can be changed as the thread goes on. */
  priority: number;
}

/** Options of `rank.spawn`. */
export interface ThreadOptions extends FiberOptions {
  /** What a deadlock report calls the thread. The default is the name of its function. */
  name?: string;
}

/** @internal */
export interface ThreadState extends Thread {
  readonly lane: Lane;
  /** Tells the threads of ranks that share a process apart. */
  readonly owner: object;
  /** The title of the handler that the thread runs, or that has spawned it. */
  readonly handler: string | undefined;
  /** The ledgers that count this thread as work: it runs an async handler, or mutators. */
  readonly ledgers: readonly Ledger[];
}
