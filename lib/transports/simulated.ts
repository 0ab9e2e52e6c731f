import { Reader, Writer } from '../codecs/cursors.js';
import { MinHeap } from '../threads/min-heap.js';
import { type Rendezvous, SimulatedRendezvous } from './rendezvous.js';
import { packetLimit } from './ring.js';
import type { Packet, Transport } from './transport.js';

/** Has a packet arrive at that time, or after the one before it if that is later. */
export type Landing = (time: number) => void;

/** The simulation's side of its network. */
export interface NetworkDriver {
  /** The virtual time on a rank. */
  timeOf(rank: number): number;
  /** Takes a packet on its way. Those between two ranks must be landed in order. */
  carry(from: number, to: number, bytes: number, land: Landing): void;
  /** Gives a rank a step at that time or soon after. */
  wakeAt(rank: number, time: number): void;
}

class ChannelState {
  bytes = 0;
  lastArrival = 0;
  roomWanted = false;
}

interface SimulatedPacket extends Packet {
  readonly channel: ChannelState;
}

/** Joins ranks in one thread. A channel exists only once it is used, and keeps no buffer. */
export class SimulatedTransport implements Transport {
  readonly sharesMemory = true;
  readonly packetLimit: number;
  private readonly channels = new Map<number, ChannelState>();
  private readonly inbox = new MinHeap<SimulatedPacket>();

  private constructor(
    readonly id: number,
    readonly size: number,
    private readonly peers: SimulatedTransport[],
    private readonly channelBytes: number,
    private readonly driver: NetworkDriver,
    readonly rendezvous: Rendezvous,
  ) {
    this.packetLimit = packetLimit(channelBytes);
  }

  static network(size: number, channelBytes: number, driver: NetworkDriver): SimulatedTransport[] {
    const peers: SimulatedTransport[] = [];
    const rendezvous = new SimulatedRendezvous(size);
    for (let id = 0; id < size; id++)
      peers.push(new SimulatedTransport(id, size, peers, channelBytes, driver, rendezvous));
    return peers;
  }

  /** When the next packet arrives, or infinity. */
  get nextArrival(): number {
    return this.inbox.least;
  }

  send(to: number, source: Writer, start: number, end: number): boolean {
    const { id, driver } = this;
    const length = end - start;
    let channel = this.channels.get(to);
    if (channel === undefined) this.channels.set(to, (channel = new ChannelState()));
    if (channel.bytes + length > this.channelBytes) {
      channel.roomWanted = true;
      return false;
    }
    const memory = new ArrayBuffer(length);
    new Writer(memory).append(source, start, end);
    channel.bytes += length;
    const packet = { from: id, reader: new Reader(memory), end: length, channel };
    driver.carry(id, to, length, (time) => {
      channel.lastArrival = Math.max(channel.lastArrival, time);
      this.peers[to].inbox.push(channel.lastArrival, packet);
      driver.wakeAt(to, channel.lastArrival);
    });
    return true;
  }

  receive(): Packet | undefined {
    const now = this.driver.timeOf(this.id);
    const packet = this.inbox.least <= now ? this.inbox.pop() : undefined;
    if (packet === undefined) return undefined;
    packet.channel.bytes -= packet.end;
    if (packet.channel.roomWanted) this.driver.wakeAt(packet.from, now);
    packet.channel.roomWanted = false;
    return packet;
  }
}
