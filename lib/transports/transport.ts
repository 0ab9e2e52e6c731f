import type { Reader, Writer } from '../codecs/cursors.js';
import type { Rendezvous } from './rendezvous.js';

/** Some bytes from another rank: those of `reader` from its offset up to `end`. */
export interface Packet {
  readonly from: number;
  readonly reader: Reader;
  readonly end: number;
}

/** Moves bytes between different ranks: each packet once, whole, and in order between two ranks. */
export interface Transport {
  readonly id: number;
  readonly size: number;
  /** The most bytes in one packet: a multiple of 8. */
  readonly packetLimit: number;
  /** Whether all ranks are in this process. */
  readonly sharesMemory: boolean;
  /** The rendezvous, if the ranks can also give each other memory. */
  readonly rendezvous?: Rendezvous;
  /**
   * Copies a packet, which is never empty, into the channel to `to`. Gives false if the channel is too full, and then sees to it that
   * this rank is woken when there may be room.
   */
  send(to: number, source: Writer, start: number, end: number): boolean;
  /** Takes a packet from any rank. The packet is valid until the next call. */
  receive(): Packet | undefined;
}

/** A transport on which a rank with nothing to do can wait for a packet, or for room in a channel. */
export interface WaitableTransport extends Transport {
  /** Whether a packet or room may have come since `receive` last found nothing. */
  hasNews(): boolean;
  /** Blocks the thread until there is news or the time is up. */
  block(milliseconds: number): void;
  /** Calls back when there is news, unless `stopWatching` comes first. It does not keep the event loop alive. */
  watch(onNews: () => void): void;
  stopWatching(): void;
}
