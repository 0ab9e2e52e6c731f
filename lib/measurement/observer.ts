import type { PerformanceInterface } from './performance-interface.js';

/** One wait of a thread or a fiber, as an observer follows it. */
export interface ObservedWait {
  /** Work of this category has ended the wait. */
  enabled(category: string): void;
  /** The waiter is about to run. */
  resumed(): void;
}

/** What a profiler is told. A rank that has no observer pays one test at each of these places. */
export interface Observer {
  /** A fiber, or a batch of messages, starts. It lasts until the next `started` or `stopped`.
   * @param from The rank that sent the batch. */
  started(category: string, from?: number): void;
  stopped(): void;
  /** The rank begins a step, which also ends what was running. */
  steps(now: number): void;
  /** @param waiter The category of the thread or fiber that waits. */
  waits(category: string, waiter: string): ObservedWait;
  /** The main thread is about to wait, or to let others run. */
  mainPauses(): void;
  /** The main thread has begun an operation of the library that may wait many times before it ends. */
  mainBegins(name: string, operation: Promise<unknown>): void;
  /** @param isBulk The messages' port takes a whole batch at a time. */
  sentMessages(count: number, bytes: number, isBulk: boolean): void;
  sentPacket(bytes: number, to: number): void;
  receivedPacket(from: number): void;
  /** The rank has no message left to serve. */
  caughtUp(now: number): void;
  /** The rank gives the event loop a turn, as a busy one does every few milliseconds. */
  yieldsToEventLoop(): void;
  /** The rank is about to wait in its event loop. */
  fallsAsleep(): void;
  /** The rank has no timer, file or socket pending, so only another rank can give it work. */
  stuck(): void;
  /** @param byNews A packet, room for one, or a call has ended the wait. */
  idled(start: number, end: number, byNews: boolean): void;
  /** Gives a function to which a table may give some of the keys that it is sent, each with how many it stands for. */
  keysOf(table: string): ((key: unknown, weight: number) => void) | undefined;
  /** Gives a function to call when the statistics are final, if that is before the end of the run. */
  account(costs: PerformanceInterface, instance: string, read: () => object): () => void;
}
