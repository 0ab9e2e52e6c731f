import { Reader, Writer } from '../codecs/cursors.js';
import type { Packet, WaitableTransport } from '../transports/transport.js';
import type { Addon } from './addon.js';

const DATA = 0;
const CREDIT = 1;

/** The fewest bytes of credit that a packet costs, since MPI keeps a record for each that comes before it is asked for. */
const LEAST_COST = 256;

// These times are in milliseconds. MPI has nothing to sleep on, so an idle rank looks less and less often.
const NAP = 0.02;
const LONGEST_PAUSE = 10;

/**
 * A packet that ends a wait seldom has another behind it, and a look is a call into MPI. Skipping those that
 * the runtime makes before it answers takes them off the critical path. A rank always looks again before it waits.
 */
const LOOKS_TO_SKIP = 2;

const sleeper = new Int32Array(new SharedArrayBuffer(4));

/**
 * Moves packets through MPI. An eager send is accepted however far behind its receiver is, so credits stand in for the fixed
 * size of a ring: a rank has at most `channelBytes` on their way to another.
 */
export class MpiTransport implements WaitableTransport {
  readonly packetLimit: number;
  readonly sharesMemory = false;
  private readonly status: Int32Array;
  private readonly writer: Writer;
  private readonly packet: { from: number; reader: Reader; end: number };
  private readonly leastCost: number;
  /** For each rank, the bytes that may still be sent to it, and those received from it that it has no credit for yet. */
  private readonly credits: Int32Array;
  private readonly owed: Int32Array;
  private readonly creditsDue: number[] = [];
  private slot: number;
  private hasPacket = false;
  private hasRoom = false;
  private looksToSkip = 0;
  private timer: NodeJS.Timeout | undefined = undefined;

  constructor(
    private readonly mpi: Addon,
    readonly id: number,
    readonly size: number,
    private readonly channelBytes: number,
  ) {
    const memory = mpi.memory();
    this.packetLimit = Math.min(mpi.slotBytes, channelBytes / 4);
    this.leastCost = Math.min(LEAST_COST, this.packetLimit);
    this.status = new Int32Array(memory, 0, 3);
    this.writer = new Writer(memory);
    this.packet = { from: 0, reader: new Reader(memory), end: 0 };
    this.credits = new Int32Array(size).fill(channelBytes);
    this.owed = new Int32Array(size);
    this.slot = mpi.acquire();
  }

  send(to: number, source: Writer, start: number, end: number): boolean {
    const cost = Math.max(this.leastCost, end - start);
    if (this.credits[to] < cost) return false;
    this.credits[to] -= cost;
    this.writer.offset = this.slot;
    this.writer.append(source, start, end);
    this.slot = this.mpi.send(this.slot, end - start, to, DATA);
    return true;
  }

  receive(): Packet | undefined {
    if (!this.hasPacket && this.looksToSkip > 0) this.looksToSkip--;
    else this.poll();
    if (!this.hasPacket) return undefined;
    this.hasPacket = false;
    return this.packet;
  }

  hasNews(): boolean {
    this.poll();
    this.looksToSkip = this.hasPacket ? LOOKS_TO_SKIP : 0;
    const { hasRoom } = this;
    this.hasRoom = false;
    return this.hasPacket || hasRoom;
  }

  block(milliseconds: number): void {
    for (let naps = milliseconds / (4 * NAP); naps > 0; naps--) {
      this.poll();
      if (this.hasPacket || this.hasRoom) return;
      Atomics.wait(sleeper, 0, 0, NAP);
    }
  }

  watch(onNews: () => void, pause = 0.5): void {
    if (this.hasNews()) return onNews();
    this.timer = setTimeout(
      () => this.watch(onNews, Math.min(LONGEST_PAUSE, 1.2 * pause)),
      Math.ceil(pause),
    ).unref();
  }

  stopWatching(): void {
    clearTimeout(this.timer);
  }

  private poll(): void {
    const { packet, status, owed, creditsDue } = this;
    while (creditsDue.length > 0) {
      const to = creditsDue.pop() as number;
      this.writer.view.setInt32(this.slot, owed[to], true);
      owed[to] = 0;
      this.slot = this.mpi.send(this.slot, 4, to, CREDIT);
    }

    for (let length; !this.hasPacket && (length = this.mpi.receive()) >= 0;) {
      const from = status[0];
      if (status[1] === CREDIT) {
        this.credits[from] += packet.reader.view.getInt32(status[2], true);
        this.hasRoom = true;
        continue;
      }
      packet.from = from;
      packet.reader.offset = status[2];
      packet.end = status[2] + length;
      this.hasPacket = true;
      // A sender that is out of credit has three quarters of a channel owed to it, so it never waits for ever.
      const wasDue = owed[from] >= this.channelBytes / 4;
      owed[from] += Math.max(this.leastCost, length);
      if (!wasDue && owed[from] >= this.channelBytes / 4) creditsDue.push(from);
    }
  }
}
