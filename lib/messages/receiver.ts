import { Reader, Writer } from '../codecs/cursors.js';
import { string } from '../codecs/string.js';
import type { Entry } from '../objects/directory.js';
import type { Runtime } from '../runtime.js';
import type { Packet } from '../transports/transport.js';
import { MemoryPool } from './memory-pool.js';
import {
  type Declaration,
  FRAME_HEADER,
  PAUSE_BIT,
  RUN_COUNT,
  RUN_HEADER,
  RUN_LENGTH,
  RUN_PORT,
  RUN_TAGS,
} from './wire.js';

/** A run that cannot be handled yet, with a copy of its messages. */
interface HeldRun {
  readonly entry: Entry;
  readonly from: number;
  tags: number;
  readonly count: number;
  readonly memory: ArrayBuffer;
}

function readDeclaration(reader: Reader): Declaration {
  const next = (): string => string.read(reader);
  return { key: next(), signature: next(), outer: next(), inner: next() };
}

/** Takes frames apart and gives each run to its port, or holds it until the port may have it. */
export class Receiver {
  /** The tags of the run that is being handled. */
  tags = 0;
  /** For each rank, its ports by its own numbers. */
  private readonly known = new Map<number, Entry[]>();
  /** For each rank, the part that has come of a frame longer than a packet. */
  private readonly partial = new Map<number, { writer: Writer; length: number }>();
  private readonly large = new MemoryPool();
  private held: HeldRun[] = [];
  /** Some held run may be free to go. New runs queue behind it until that is known. */
  private mustRetry = false;
  /** A run from beyond a sync is held. Later ones queue behind it, to stay in order, until that sync ends here. */
  private fenced = false;

  constructor(private readonly runtime: Runtime) {}

  get hasHeld(): boolean {
    return this.held.length > 0;
  }

  /** Call when a port is constructed or a ledger reopens. */
  retryHeld(): void {
    if (this.held.length === 0) return;
    this.mustRetry = true;
    this.runtime.host.wake();
  }

  /** Handles the held runs that are now free, a frame from this rank and a packet. Gives false if there were none. */
  poll(): boolean {
    const { transport, sender, flow, id } = this.runtime;
    if (this.mustRetry) {
      this.releaseHeld();
      return true;
    }
    const packet = transport.receive();
    if (packet !== undefined) this.takePacket(packet);
    const { loopback } = sender;
    if (loopback.first === undefined) return packet !== undefined;
    const length = loopback.end - loopback.start;
    loopback.first.reader.offset = loopback.start;
    this.takeFrame(id, loopback.first.reader, loopback.end);
    loopback.consume(length);
    flow.remove(length);
    return true;
  }

  describeHeld(): string[] {
    const lines = this.held.map(({ entry, from }) => {
      const reason = entry.port === undefined ? 'was never constructed here' : 'is frozen';
      return `messages from rank ${from} wait for ${entry.title}, which ${reason}`;
    });
    return [...new Set(lines)];
  }

  private takePacket({ from, reader, end }: Packet): void {
    const { counts, flow } = this.runtime;
    const length = end - reader.offset;
    counts.packetsReceived++;
    counts.bytesReceived += length;
    let frame = this.partial.size === 0 ? undefined : this.partial.get(from);
    if (frame === undefined) {
      const word = reader.view.getInt32(reader.offset, true);
      const frameLength = word & ~PAUSE_BIT;
      flow.told(from, word !== frameLength);
      if (frameLength === length) this.takeFrame(from, reader, end);
      else
        this.partial.set(
          from,
          (frame = {
            writer: new Writer(this.large.take(frameLength) ?? new ArrayBuffer(frameLength)),
            length: frameLength,
          }),
        );
    }
    if (frame !== undefined) {
      const { writer } = frame;
      writer.append(reader, reader.offset, end);
      if (writer.offset < frame.length) return;
      this.partial.delete(from);
      this.takeFrame(from, new Reader(writer.view.buffer), frame.length);
      this.large.give(writer.view.buffer);
    }
    flow.received(from);
  }

  private takeFrame(from: number, reader: Reader, end: number): void {
    const { directory, id } = this.runtime;
    const { view } = reader;
    let entries = this.known.get(from);
    if (entries === undefined) this.known.set(from, (entries = []));

    for (let at = reader.offset + FRAME_HEADER; at < end;) {
      const port = view.getInt32(at + RUN_PORT, true);
      const length = view.getUint32(at + RUN_LENGTH, true);
      const count = view.getUint16(at + RUN_COUNT, true);
      const tags = view.getUint16(at + RUN_TAGS, true);
      reader.offset = at + RUN_HEADER;
      const entry =
        port >= 0 ? entries[port] : (entries[~port] = directory.declare(readDeclaration(reader), from));
      at = reader.offset + length;

      if (from !== id) entry.accounts.arrive(tags);
      if (this.held.length > 0 && entry.accounts.isJoined(tags)) this.promoteHeld(entry, from, tags);
      if (count === 0 || !this.mustHold(entry, tags)) this.deliver(entry, from, tags, count, reader, at);
      else {
        const memory = new ArrayBuffer(length);
        new Writer(memory).append(reader, reader.offset, at);
        this.held.push({ entry, from, tags, count, memory });
        this.runtime.flow.hold(length);
      }
    }
  }

  private mustHold({ accounts, port, disposed }: Entry, tags: number): boolean {
    if (accounts.outer !== this.runtime.ledgers.program) return false;
    this.fenced ||= accounts.isAhead(tags);
    return this.fenced || this.mustRetry || (port === undefined ? !disposed : accounts.isFrozen(tags));
  }

  /** A joined run may come from a thread whose earlier runs are held by the freeze. Those must go first. */
  private promoteHeld({ accounts }: Entry, from: number, joined: number): void {
    for (const run of this.held) {
      if (run.from !== from || run.entry.accounts.inner !== accounts.inner) continue;
      const before = run.tags;
      run.tags = accounts.promoted(before, joined);
      if (run.tags !== before) this.retryHeld();
    }
  }

  private releaseHeld(): void {
    const runs = this.held;
    this.held = [];
    this.mustRetry = this.fenced = false;
    for (const run of runs) {
      const { entry, from, tags, count, memory } = run;
      if (this.mustHold(entry, tags)) this.held.push(run);
      else {
        this.runtime.flow.hold(-memory.byteLength);
        this.deliver(entry, from, tags, count, new Reader(memory), memory.byteLength);
      }
    }
  }

  private deliver(
    entry: Entry,
    from: number,
    tags: number,
    count: number,
    reader: Reader,
    end: number,
  ): void {
    const { accounts, port } = entry;
    accounts.enter(tags);
    if (count > 0) {
      if (port === undefined) {
        throw new Error(`A message from rank ${from} came for ${entry.title} after it was disposed of here`);
      }
      const { dispatcher, counts, ledgers, id } = this.runtime;
      if (from !== id && accounts.outer === ledgers.program) counts.messagesReceived += count;
      counts.runs++;
      this.runtime.host.observer?.started(port.category);
      dispatcher.running = port;
      this.tags = tags;
      accounts.inner.depth++;
      port.receive(reader, count, from);
      accounts.inner.depth--;
      if (reader.offset !== end)
        throw new Error(`${entry.title} did not read exactly the bytes that were written`);
    }
    accounts.finish(tags);
  }
}
