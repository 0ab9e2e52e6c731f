import { type Port, type Rank, Writer } from '../../../lib/index.js';
import { VARIES } from '../../../lib/internal.js';
import type { Deliver, RecordWidths } from '../../batches/router.js';
import { memoise } from '../../memoise.js';
import { keyEnd } from '../payloads.js';
import { type PackedColumns, Hasher } from './hasher.js';
import type { Interleaved, Interleaving } from './interleaving.js';

/** A stage is this many times the size of a frame. At its largest, the bucket of one of two ranks still fits an outbox that is kept. */
const FRAMES = 16;
const MAX_BYTES = 240 * 1024;
/** A rank can have so many stages open at once. */
const MAX_STAGES = 16;
const NO_WRITER = new Writer();

/** The memory of a rank's stages of fixed widths. It is one buffer that never changes, so V8 writes to it with hardly a check. */
class StageMemory {
  /** The bytes at which a stage is sent. */
  readonly limit: number;
  readonly keys: Writer;
  readonly payloads: Writer;
  /** The starts of the areas that no stage is using. */
  readonly free: number[];

  constructor({ runtime: { sender } }: Rank) {
    const limit = (this.limit = Math.min(MAX_BYTES, FRAMES * sender.aggregation));
    this.keys = new Writer(new ArrayBuffer(MAX_STAGES * limit));
    this.payloads = new Writer(this.keys.view.buffer);
    this.free = Array.from({ length: MAX_STAGES }, (_, i) => (MAX_STAGES - 1 - i) * limit);
  }
}

const memoryOf = memoise((rank: Rank) => new StageMemory(rank));

/**
 * The batch that is being filled for one port. It has memory only while it is open. The runtime sends it when it is full, and whenever
 * it would flush an outbox.
 */
export class Stage implements PackedColumns, Interleaved {
  keys = NO_WRITER;
  payloads = NO_WRITER;
  keyStart = 0;
  payloadStart = 0;
  /** Where the committed items end. */
  keyEnd = 0;
  payloadEnd = 0;
  /** How far the keys may go, if the stage has a `capacity`. It equals `keyEnd` if the stage is full, or its streak has ended. */
  keyLimit = 0;
  /** Counts commits and sends. */
  changes = 0;
  readonly owners: number[] | undefined;
  /** How many items fit its area of the rank's memory. If that is 0, as when their widths vary, the stage has writers of its own. */
  readonly capacity: number;
  readonly memory: StageMemory;
  private committed = 0;
  /** Where the stage's area of the rank's memory starts, while the stage is open. */
  private area = 0;
  /** Where the current streak starts in the two columns, and how many items lie before that. */
  private readonly streak = { key: 0, payload: 0, count: 0 };
  private readonly hasher: Hasher;

  /** @param hasOwners The sender notes each item's owner. */
  constructor(
    rank: Rank,
    private readonly port: Port,
    private readonly table: Interleaving,
    readonly format: RecordWidths,
    readonly commutes: boolean,
    hasOwners: boolean,
  ) {
    this.memory = memoryOf(rank);
    this.hasher = Hasher.of(rank);
    this.owners = hasOwners ? [] : undefined;
    const { keyWidth, payloadWidth } = format;
    const isFixed = keyWidth !== VARIES && payloadWidth !== VARIES;
    this.capacity = isFixed ? Math.floor(this.memory.limit / (keyWidth + payloadWidth)) | 0 : 0;
  }

  get count(): number {
    return this.capacity > 0 ? ((this.keyEnd - this.keyStart) / this.format.keyWidth) | 0 : this.committed;
  }

  get streakLength(): number {
    return this.count - this.streak.count;
  }

  /** Starts an item. One that is never committed, because writing it threw, leaves no trace. */
  begin(): void {
    if (this.keyEnd === this.keyLimit) this.reopen();
    this.keys.offset = this.keyEnd;
    this.payloads.offset = this.payloadEnd;
  }

  /** Adds the items that have been written since `begin`. */
  commit(count: number): void {
    this.keyEnd = this.keys.offset;
    this.payloadEnd = this.payloads.offset;
    this.committed += count;
    this.changes = (this.changes + 1) | 0;
    if (this.capacity === 0 && this.keyEnd + this.payloadEnd >= this.memory.limit)
      this.port.sender.stages.send();
  }

  /** Starts a streak. */
  reopen(): void {
    const { hasher, memory, capacity, table, port, streak } = this;
    const hasRoom =
      this.keys === NO_WRITER ? memory.free.length > 0 : this.keyEnd !== this.payloadStart || capacity === 0;
    if (!hasRoom || !table.tryToEndStreak()) port.sender.stages.send();
    if (this.keys === NO_WRITER) {
      port.sender.openStage(table, port.endpoint, this.commutes);
      table.open.push(this);
      this.area = memory.free.pop() as number;
      this.keys = capacity > 0 ? memory.keys : hasher.takeWriter();
      this.payloads = capacity > 0 ? memory.payloads : hasher.takeWriter();
      this.keyEnd = this.keyStart = capacity > 0 ? this.area : 0;
      this.payloadEnd = this.payloadStart = (this.keyStart + capacity * this.format.keyWidth) | 0;
    }
    table.current = this;
    this.keyLimit = capacity > 0 ? this.payloadStart : -1;
    streak.key = this.keyEnd;
    streak.payload = this.payloadEnd;
    streak.count = this.count;
  }

  stampStreak(): boolean {
    const { keys, format, hasher, table } = this;
    for (let at = this.streak.key, end; at < this.keyEnd; at = end) {
      end = keyEnd(keys.view, at, format.keyWidth);
      if (!table.stamp(hasher.hashOf(format, keys, at, end))) return false;
    }
    return true;
  }

  endStreak(): void {
    this.keyLimit = this.keyEnd;
  }

  sendBeforeStreak(): void {
    const { streak, keyEnd, payloadEnd, streakLength } = this;
    this.keyEnd = streak.key;
    this.payloadEnd = streak.payload;
    this.committed = streak.count;
    this.route();
    this.owners?.splice(0, streak.count);
    this.keyStart = streak.key;
    this.payloadStart = streak.payload;
    this.keyEnd = keyEnd;
    this.payloadEnd = payloadEnd;
    this.committed = streakLength;
  }

  send(): void {
    const { hasher, keys, payloads, memory } = this;
    this.route();
    memory.free.push(this.area);
    if (this.capacity === 0) {
      hasher.giveWriter(payloads);
      hasher.giveWriter(keys);
    }
    this.keys = this.payloads = NO_WRITER;
    this.keyStart = this.keyEnd = this.keyLimit = this.committed = 0;
    this.changes = (this.changes + 1) | 0;
  }

  private route(): void {
    if (this.count === 0) return;
    this.hasher.load(this);
    this.hasher.router.route(this.format, this.deliver);
  }

  private readonly deliver: Deliver = (owner, source, start, end, count) => {
    const { port } = this;
    const writer = port.begin(owner);
    if (end - start >= port.aggregation)
      return port.commitWithArray(writer, new Uint8Array(source.view.buffer, start, end - start), count);
    writer.append(source, start, end);
    port.commitMany(writer, count);
  };
}
