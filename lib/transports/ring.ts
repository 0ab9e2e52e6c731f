import { Reader, Writer } from '../codecs/cursors.js';

// Indices of the control words. They have a pair of cache lines to themselves.
const READ = 0;
const ROOM_WANTED = 1;
const CONTROL_BYTES = 128;

/** A length word, padded so that packets start on a multiple of 8. V8 copies other shared memory bytewise. */
const HEADER = 8;
/** In place of a length: no packet has been written here yet. */
const NOTHING = 0;
/** In place of a length: the next packet is at the start of the ring. */
const WRAP = -1;

/**
 * V8 throws a function's code away when it comes to a step that it has never seen taken, and a short run of calls would then compile every
 * send and receive twice. So a wrap takes no step that other packets do not, and a producer looks for room at every 256th packet anyway.
 */
const LOOK_MASK = 255;

const padded = (length: number): number => HEADER + ((length + 7) & ~7);

/** Where a ring lies. The protocol is in README.md. */
export interface RingPlace {
  readonly memory: SharedArrayBuffer;
  readonly offset: number;
  /** A power of two. */
  readonly capacity: number;
}

export const ringBytes = (capacity: number): number => CONTROL_BYTES + capacity;

/** A packet is small enough to fit in an empty ring wherever it wraps, and for both sides to copy at the same time. */
export const packetLimit = (capacity: number): number => Math.max(16, capacity / 4 - HEADER);

/** What the two ends of a ring share. Positions count bytes from the first ever written, modulo 2^32. */
abstract class RingEnd {
  protected readonly control: Int32Array;
  protected readonly words: Int32Array;
  protected readonly base: number;
  protected readonly capacity: number;
  protected read = 0;

  constructor({ memory, offset, capacity }: RingPlace) {
    this.base = offset + CONTROL_BYTES;
    this.capacity = capacity;
    this.control = new Int32Array(memory, offset, CONTROL_BYTES / 4);
    this.words = new Int32Array(memory, this.base, capacity / 4);
  }
}

/** The only sender of a ring. Its `read` is the consumer's when it last looked, which saves looking on most sends. */
export class RingProducer extends RingEnd {
  private readonly writer: Writer;
  private written = 0;
  private pushes = 0;

  constructor(place: RingPlace) {
    super(place);
    this.writer = new Writer(place.memory);
  }

  /** Appends a packet. Gives false if there is no room, having asked the consumer to say when there is. */
  push(source: Writer, start: number, end: number): boolean {
    const { writer, words, capacity } = this;
    const size = padded(end - start);
    const next = this.written & (capacity - 1);
    const rest = capacity - next;
    const wraps = size > rest;
    const at = wraps ? 0 : next;
    const written = (this.written + (wraps ? rest : 0) + size) | 0;
    const mustLook = (this.pushes = (this.pushes + 1) & LOOK_MASK) === 0 || !this.hasRoom(written);
    if (mustLook && !this.findRoom(written)) return false;
    writer.offset = this.base + at + HEADER;
    writer.append(source, start, end);
    words[(written & (capacity - 1)) >> 2] = NOTHING;
    for (
      let left = wraps ? 2 : 1, place = at, word = end - start;
      left > 0;
      left--, place = next, word = WRAP
    )
      Atomics.store(words, place >> 2, word);
    this.written = written;
    return true;
  }

  /** The header after the packet must be free as well. */
  private hasRoom(written: number): boolean {
    return ((written - this.read) | 0) + HEADER <= this.capacity;
  }

  private findRoom(written: number): boolean {
    this.read = Atomics.load(this.control, READ);
    if (this.hasRoom(written)) return true;
    Atomics.store(this.control, ROOM_WANTED, 1);
    this.read = Atomics.load(this.control, READ);
    return this.hasRoom(written);
  }
}

/** The only receiver of a ring. It reads each packet where it lies. */
export class RingConsumer extends RingEnd {
  readonly reader: Reader;
  /** Where the packet that `next` found ends. */
  end = 0;

  constructor(place: RingPlace) {
    super(place);
    this.reader = new Reader(place.memory);
  }

  hasPacket(): boolean {
    return Atomics.load(this.words, (this.read & (this.capacity - 1)) >> 2) !== NOTHING;
  }

  /** Points `reader` at the next packet, if there is one. */
  next(): boolean {
    const { reader, words, capacity } = this;
    const next = this.read & (capacity - 1);
    const word = Atomics.load(words, next >> 2);
    if (word === NOTHING) return false;
    const rest = capacity - next;
    const at = word === WRAP ? 0 : next;
    const length = words[at >> 2];
    reader.offset = this.base + at + HEADER;
    this.end = reader.offset + length;
    this.read = (this.read + (word === WRAP ? rest : 0) + padded(length)) | 0;
    return true;
  }

  /** Frees the packets read so far. Gives true if the producer waits for room and must be woken. */
  release(): boolean {
    Atomics.store(this.control, READ, this.read);
    return (
      Atomics.load(this.control, ROOM_WANTED) === 1 && Atomics.exchange(this.control, ROOM_WANTED, 0) === 1
    );
  }
}
