/** What one rank has done since it started. */
export interface Statistics {
  /** Fibers that schedulers have run, which includes each start and resumption of a thread. */
  readonly fibers: number;
  /** Threads started, apart from `main`. */
  readonly threads: number;
  /** Waits for the library that threads have begun. */
  readonly suspensions: number;
  /** Messages sent to other ranks by handlers, procedures and ports. */
  readonly messagesSent: number;
  /** Messages from other ranks given to handlers, procedures and ports. */
  readonly messagesReceived: number;
  /** Messages that the rank addressed to itself, which never reach the transport. */
  readonly localMessages: number;
  /** Batches of consecutive messages for one handler, which is how messages are dispatched. */
  readonly runs: number;
  /** Packets given to the transport, including those of collectives. */
  readonly packetsSent: number;
  /** The size of those packets. */
  readonly bytesSent: number;
  /** Packets taken from the transport. */
  readonly packetsReceived: number;
  /** The size of those packets. */
  readonly bytesReceived: number;
  /** The most bytes of messages that have waited on this rank at one time. */
  readonly peakBacklog: number;
  /** The memory of the buffers in which this rank packs messages. */
  readonly bufferBytes: number;
  /** Collectives called, including each round of a `sync`. */
  readonly collectives: number;
  /** Time with nothing to run. On the simulator it is virtual time. */
  readonly idleSeconds: number;
}

/**
 * The counters behind `Statistics`. Messages are counted a batch at a time, so a send adds to none of them.
 * @internal
 */
export class Counts implements Omit<Statistics, 'idleSeconds' | 'bufferBytes'> {
  fibers = 0;
  threads = 0;
  suspensions = 0;
  messagesSent = 0;
  messagesReceived = 0;
  localMessages = 0;
  runs = 0;
  packetsSent = 0;
  packetsReceived = 0;
  peakBacklog = 0;
  collectives = 0;
  // The byte counts soon pass 2^31. Starting as doubles spares V8 from compiling the whole message path again when they do.
  bytesSent = -0;
  bytesReceived = -0;
}
