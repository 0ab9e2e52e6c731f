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
  /** A fiber, or a batch of messages, starts. It lasts until the next `started` or `stopped`. */
  started(category: string): void;
  stopped(): void;
  /** @param waiter The category of the thread or fiber that waits. */
  waits(category: string, waiter: string): ObservedWait;
  sentMessages(count: number, bytes: number): void;
  sentPacket(bytes: number): void;
  /** Gives a function to call when the statistics are final, if that is before the end of the run. */
  account(costs: PerformanceInterface, instance: string, read: () => object): () => void;
}
