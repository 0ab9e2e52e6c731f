import { Reader, Writer } from 'multipol';
import { MinHeap } from '../../lib/threads/min-heap.js';
import {
  packetLimit,
  ringBytes,
  RingConsumer,
  type RingPlace,
  RingProducer,
} from '../../lib/transports/ring.js';
import type { Packet } from '../../lib/transports/transport.js';
import type { Machine } from './machine.js';
import type { Turns } from './turns.js';

/** A packet in a ring starts with when it was sent and when it arrives. */
const [SENT, ARRIVAL, STAMP] = [0, 8, 16];
/** In milliseconds. A real rank that has been idle for this long has stopped spinning. */
const SPIN = 0.05;

/** A ring that leads to this rank, with its first packet. */
interface Inlet extends Packet {
  end: number;
  readonly ring: RingConsumer;
  /** Its first packet is among the arrivals, or is being read. */
  isTaken: boolean;
  sent: number;
  /** It had arrived before the rank could see it, since the rank had run ahead of its sender. */
  isLate: boolean;
}

/** One rank's end of the predicted network. Packets go through real rings, and each is hidden until its time has come. */
export class Network {
  readonly packetLimit: number;
  private readonly outlets: RingProducer[];
  private readonly inlets: Inlet[];
  private readonly arrivals = new MinHeap<Inlet>();
  private readonly stamped: Writer;
  private lent: Inlet | undefined = undefined;
  private linkFreeAt = 0;

  constructor(
    private readonly machine: Machine,
    private readonly id: number,
    private readonly turns: Turns,
  ) {
    const { inboxes, channelBytes: capacity } = machine;
    const place = (from: number, to: number): RingPlace => ({
      memory: inboxes[to],
      offset: from * ringBytes(capacity),
      capacity,
    });
    this.packetLimit = packetLimit(capacity) - STAMP;
    this.stamped = new Writer(new ArrayBuffer(packetLimit(capacity)));
    this.outlets = inboxes.map((_, to) => new RingProducer(place(id, to)));
    this.inlets = inboxes.map((_, from) => ({
      from,
      // It is the program's own class of reader, so that V8 sees one kind, as in a real run.
      reader: new Reader(inboxes[id]),
      end: 0,
      ring: new RingConsumer(place(from, id)),
      isTaken: false,
      sent: 0,
      isLate: false,
    }));
  }

  /** When the next packet arrives or room has been made, or infinity. */
  get nextNews(): number {
    return Math.min(this.arrivals.least, this.machine.roomAt[this.id]);
  }

  /** The rank that the next news is from, and when it left there. */
  get firstNews(): { readonly from: number; readonly sent: number } {
    const { roomAt, roomFrom } = this.machine;
    const { first, least } = this.arrivals;
    return first !== undefined && least <= roomAt[this.id]
      ? first
      : { from: roomFrom[this.id], sent: roomAt[this.id] };
  }

  /** The work of one end for a packet. */
  workFor(bytes: number): number {
    const { packet, byte } = this.machine.prices;
    return (packet + byte * bytes) / 2;
  }

  /** Gives false if the ring is full. */
  send(to: number, source: Writer, start: number, end: number, now: number): boolean {
    const { stamped, machine } = this;
    const linkFreeAt = Math.max(this.linkFreeAt, now) + machine.prices.linkByte * (end - start);
    const arrival = linkFreeAt + machine.prices.latency;
    stamped.view.setFloat64(SENT, now);
    stamped.view.setFloat64(ARRIVAL, arrival);
    stamped.offset = STAMP;
    stamped.append(source, start, end);
    if (!this.outlets[to].push(stamped, 0, stamped.offset)) return false;
    this.linkFreeAt = linkFreeAt;
    machine.hasMail[to] = 1;
    this.turns.wake(to, this.seenAt(arrival, machine.idleSince[to]));
    return true;
  }

  /** Call at the start of each turn, with the time at which the last one ended. */
  collect(since: number): void {
    const { hasMail } = this.machine;
    if (hasMail[this.id] === 0) return;
    hasMail[this.id] = 0;
    for (const inlet of this.inlets) if (!inlet.isTaken) this.peek(inlet, since);
  }

  receive(now: number): Packet | undefined {
    const { machine, lent, turns, id } = this;
    if (lent?.ring.release()) {
      machine.roomFrom[lent.from] = id;
      machine.roomAt[lent.from] = Math.min(machine.roomAt[lent.from], now);
      turns.wake(lent.from, this.seenAt(now, machine.idleSince[lent.from]));
    }
    if (lent !== undefined) this.peek(lent, 0);
    if (machine.roomAt[id] <= now) machine.roomAt[id] = Infinity;
    const inlet = (this.lent = this.arrivals.least <= now ? this.arrivals.pop() : undefined);
    if (inlet?.isLate && !Number.isNaN(machine.idleSince[inlet.from])) turns.noteDelay(now);
    return inlet;
  }

  /** When a rank sees news, if it has been idle since a time, or is not if that is NaN. */
  seenAt(arrival: number, idleSince: number): number {
    return arrival - idleSince > SPIN ? arrival + this.machine.prices.wakeUp : arrival;
  }

  private peek(inlet: Inlet, since: number): void {
    const { ring, reader } = inlet;
    inlet.isTaken = ring.next();
    if (!inlet.isTaken) return;
    const start = ring.reader.offset;
    const arrival = reader.view.getFloat64(start + ARRIVAL);
    inlet.sent = reader.view.getFloat64(start + SENT);
    inlet.isLate = arrival < since;
    inlet.end = ring.end;
    reader.offset = start + STAMP;
    this.arrivals.push(arrival, inlet);
  }
}
