import type { Writer } from '../codecs/cursors.js';
import { DOORBELL_BYTES, Doorbell } from './doorbell.js';
import {
  channelsCarryMemory,
  createRendezvousPlace,
  type Rendezvous,
  type RendezvousPlace,
  ThreadRendezvous,
} from './rendezvous.js';
import { packetLimit, RingConsumer, ringBytes, type RingPlace, RingProducer } from './ring.js';
import type { Packet, WaitableTransport } from './transport.js';

/** For each rank, one block of memory with its doorbell and the rings that lead to it. */
export interface SharedNetwork {
  readonly inboxes: SharedArrayBuffer[];
  readonly channelBytes: number;
  readonly place: RendezvousPlace;
}

/** The system gives a ring pages only as it is used. */
export function createSharedNetwork(ranks: number, channelBytes: number): SharedNetwork {
  const bytes = DOORBELL_BYTES + ranks * ringBytes(channelBytes);
  if (bytes >= 2 ** 31) {
    throw new RangeError(
      `${ranks} ranks with channelBytes of ${channelBytes} need over 2 GiB each: lower one`,
    );
  }
  return {
    inboxes: Array.from({ length: ranks }, () => new SharedArrayBuffer(bytes)),
    channelBytes,
    place: createRendezvousPlace(),
  };
}

/** Up to this many ranks, looking at every ring costs less than the cache misses of a doorbell for every packet. */
const FEW_RANKS = 8;

const hasPacket = (ring: RingConsumer): boolean => ring.hasPacket();

class Incoming extends RingConsumer implements Packet {
  constructor(
    place: RingPlace,
    readonly from: number,
  ) {
    super(place);
  }
}

/** Joins worker threads by a ring for each ordered pair. */
export class SharedMemoryTransport implements WaitableTransport {
  readonly size: number;
  readonly packetLimit: number;
  readonly sharesMemory = true;
  readonly rendezvous: Rendezvous | undefined;
  private readonly bells: Doorbell[];
  private readonly bell: Doorbell;
  private readonly outgoing: RingProducer[];
  private readonly incoming: Incoming[];
  private readonly watchesRings: boolean;
  private lent: Incoming | undefined = undefined;
  private turn = 0;
  /** How many rings in a row must be found empty before the doorbell alone can be trusted. */
  private unchecked = 0;

  constructor(
    { inboxes, channelBytes, place: meetingPlace }: SharedNetwork,
    readonly id: number,
  ) {
    const place = (from: number, to: number): RingPlace => ({
      memory: inboxes[to],
      offset: DOORBELL_BYTES + from * ringBytes(channelBytes),
      capacity: channelBytes,
    });
    this.size = inboxes.length;
    this.rendezvous = channelsCarryMemory() ? new ThreadRendezvous(meetingPlace, this.size) : undefined;
    this.watchesRings = this.size <= FEW_RANKS;
    this.packetLimit = packetLimit(channelBytes);
    this.bells = inboxes.map((memory) => new Doorbell(memory));
    this.bell = this.bells[id];
    this.outgoing = inboxes.map((_, to) => new RingProducer(place(id, to)));
    this.incoming = inboxes.flatMap((_, from) => (from === id ? [] : new Incoming(place(from, id), from)));
  }

  send(to: number, source: Writer, start: number, end: number): boolean {
    if (!this.outgoing[to].push(source, start, end)) return false;
    if (this.watchesRings) this.bells[to].ringIfParked();
    else this.bells[to].ring();
    return true;
  }

  receive(): Packet | undefined {
    const { incoming, lent } = this;
    if (lent?.release()) this.bells[lent.from].ring();
    this.lent = undefined;
    if (this.unchecked === 0 && (this.bell.answer() || this.watchesRings)) this.unchecked = incoming.length;
    for (; this.unchecked > 0; this.unchecked--) {
      const ring = incoming[this.turn];
      this.turn = this.turn + 1 === incoming.length ? 0 : this.turn + 1;
      if (ring.next()) {
        this.unchecked = incoming.length;
        return (this.lent = ring);
      }
    }
    return undefined;
  }

  hasNews(): boolean {
    return this.bell.hasRung() || (this.watchesRings && this.incoming.some(hasPacket));
  }

  block(milliseconds: number): void {
    this.bell.park();
    if (!this.hasNews()) this.bell.block(milliseconds);
    this.bell.unpark();
  }

  watch(onNews: () => void): void {
    this.bell.park();
    if (this.hasNews()) onNews();
    else this.bell.watch(onNews);
  }

  stopWatching(): void {
    this.bell.unpark();
  }
}
