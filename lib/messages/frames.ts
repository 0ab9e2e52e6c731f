import { Reader, Writer } from '../codecs/cursors.js';
import type { Counts } from '../measurement/statistics.js';
import type { Host } from '../threads/host.js';
import type { Packet, Transport } from '../transports/transport.js';
import type { Backlog } from './backlog.js';
import type { Flow } from './flow.js';
import { MemoryPool } from '../memory/memory-pool.js';
import { FRAME_HEADER, PAUSE_BIT } from './wire.js';

/** A rank's incoming frames, one at a time: from the transport, put together from several packets, or its own. */
export class Frames {
  /** The sender of the open frame, or -1 if none is open. Its batches that have yet to be taken lie from `at` up to `end`. */
  from = -1;
  reader = new Reader(new ArrayBuffer(0));
  at = 0;
  end = 0;
  private readonly none = this.reader;
  private isAssembled = false;
  private isOwnTurn = false;
  /** For each sender, the bytes so far of a frame that is longer than a packet. */
  private readonly partial = new Map<number, { writer: Writer; length: number }>();
  private readonly large = new MemoryPool();

  constructor(
    private readonly transport: Pick<Transport, 'id' | 'receive'>,
    private readonly loopback: Backlog,
    private readonly flow: Pick<Flow, 'setPausedBy' | 'received' | 'removeBacklog'>,
    private readonly counts: Pick<Counts, 'packetsReceived' | 'bytesReceived'>,
    private readonly host: Pick<Host, 'observer'>,
  ) {}

  /** Takes a packet or a frame of this rank's, in turn, and gives false if there is neither. A packet may not complete its frame. */
  open(): boolean {
    const { first, start, end } = this.loopback;
    const packet = this.isOwnTurn && first !== undefined ? undefined : this.transport.receive();
    this.isOwnTurn = packet !== undefined;
    if (packet !== undefined) this.take(packet);
    else if (first !== undefined) this.point(this.transport.id, first.reader, start, end);
    else return false;
    return true;
  }

  /** Call when nothing refers to the open frame's memory any more. */
  close(): void {
    const { from, loopback, flow } = this;
    this.from = -1;
    if (from === this.transport.id) {
      const length = loopback.end - loopback.start;
      loopback.consume(length);
      flow.removeBacklog(length, true);
    } else {
      if (this.isAssembled) this.large.give(this.reader.view.buffer);
      this.isAssembled = false;
      flow.received(from);
    }
    this.reader = this.none;
  }

  private point(from: number, reader: Reader, start: number, end: number): void {
    this.from = from;
    this.reader = reader;
    this.at = start + FRAME_HEADER;
    this.end = end;
  }

  private take({ from, reader, end }: Packet): void {
    const { counts } = this;
    const start = reader.offset;
    counts.packetsReceived++;
    this.host.observer?.receivedPacket(from);
    counts.bytesReceived += end - start;
    let frame = this.partial.size === 0 ? undefined : this.partial.get(from);
    if (frame === undefined) {
      const word = reader.view.getInt32(start, true);
      const length = word & ~PAUSE_BIT;
      this.flow.setPausedBy(from, word !== length);
      if (length === end - start) return this.point(from, reader, start, end);
      frame = { writer: new Writer(this.large.take(length) ?? new ArrayBuffer(length)), length };
      this.partial.set(from, frame);
    }
    frame.writer.append(reader, start, end);
    if (frame.writer.offset < frame.length) return;
    this.partial.delete(from);
    this.isAssembled = true;
    this.point(from, new Reader(frame.writer.view.buffer), 0, frame.length);
  }
}
