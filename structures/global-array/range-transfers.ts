import {
  codec,
  type DistributedObject,
  type Port,
  Queue,
  type Reader,
  type Snapshot,
} from '../../lib/index.js';
import { addAll, type ElementFormat, type ElementArray } from './elements.js';
import type { BlockCyclicLayout, LocalRange } from './layout.js';

/** A strip and its headers fit in one packet on every transport, so that it is read where it arrives. */
const STRIP_BYTES = 32 * 1024 - 256;

const { u32, u8 } = codec;

/** The kinds of write. Only a store counts towards `stored`. */
const WRITES = ['put', 'store', 'add'] as const;
type Write = (typeof WRITES)[number];

type ReplyReader = (reader: Reader) => void;

/** Moves ranges of a global array in strips, straight between the arrays and the message buffers. */
export class RangeTransfers {
  /** The elements in a full strip. */
  readonly stripLength: number;
  bytesMoved = 0;
  private readonly scratch: ElementArray;
  private readonly writes: Port;
  private readonly reads: Port;
  /** For each owner, the functions that will read its replies, which come in the order of the requests. */
  private readonly replyReaders = new Map<number, Queue<ReplyReader>>();

  /** @param onStored Is called with the number of elements that a store has written on this rank. */
  constructor(
    object: DistributedObject,
    snapshot: Snapshot,
    private readonly layout: BlockCyclicLayout,
    local: ElementArray,
    element: ElementFormat,
    onStored: (count: number) => void,
  ) {
    this.stripLength = STRIP_BYTES / local.BYTES_PER_ELEMENT;
    this.scratch = new (local.constructor as new (length: number) => ElementArray)(
      Math.min(this.stripLength, layout.length),
    );
    const localRange = (reader: Reader): ElementArray => {
      const start = u32.read(reader);
      return local.subarray(start, start + u32.read(reader));
    };
    const each =
      (take: (reader: Reader, from: number) => void) =>
      (reader: Reader, count: number, from: number): void => {
        for (let i = 0; i < count; i++) take(reader, from);
      };

    const write = (reader: Reader): void => {
      const target = localRange(reader);
      const kind = WRITES[u8.read(reader)];
      if (kind === 'add') {
        const amounts = this.scratch.subarray(0, target.length);
        reader.readInto(amounts);
        return addAll(target, amounts, element);
      }
      reader.readInto(target);
      if (kind === 'store') onStored(target.length);
    };
    const serve = (reader: Reader, from: number): void => {
      replies.commitWithArray(replies.begin(from), localRange(reader));
    };
    const take = (reader: Reader, from: number): void => this.replyReadersOf(from).shift()?.(reader);
    this.writes = object.port('writes', each(write), { snapshot, category: 'put', ordered: true });
    this.reads = object.port('reads', each(serve), { category: 'get', ordered: true });
    const replies = object.port('replies', each(take), { category: 'get' });
  }

  /** Sends `source` to the owners of the elements from `start` on, and gives those ranks. */
  write(start: number, source: ElementArray, kind: Write): Set<number> {
    const owners = new Set<number>();
    const end = start + source.length;
    for (let at = start; at < end; at += this.stripLength) {
      for (const range of this.layout.localRanges(at, Math.min(end, at + this.stripLength))) {
        const elements = this.viewIn(range, source, start) ?? this.scratch.subarray(0, range.count);
        if (elements.buffer !== source.buffer)
          for (let i = 0; i < range.count; i++)
            elements[i] = source[this.layout.globalIndex(range.owner, range.start + i) - start];
        const writer = this.begin(this.writes, range);
        u8.write(writer, WRITES.indexOf(kind));
        this.writes.commitWithArray(writer, elements);
        owners.add(range.owner);
      }
    }
    this.bytesMoved += source.byteLength;
    return owners;
  }

  /** Reads at most a strip into `target`, whose first element stands for the index `origin`. */
  read(start: number, end: number, target: ElementArray, origin: number, done: () => void): void {
    const ranges = this.layout.localRanges(start, end);
    let missing = ranges.length;
    for (const range of ranges) {
      this.reads.commit(this.begin(this.reads, range));
      this.replyReadersOf(range.owner).push((reader) => {
        const elements = this.viewIn(range, target, origin) ?? this.scratch.subarray(0, range.count);
        reader.readInto(elements);
        if (elements.buffer !== target.buffer)
          for (let i = 0; i < range.count; i++)
            target[this.layout.globalIndex(range.owner, range.start + i) - origin] = elements[i];
        if (--missing === 0) done();
      });
    }
    this.bytesMoved += (end - start) * target.BYTES_PER_ELEMENT;
  }

  private begin(port: Port, { owner, start, count }: LocalRange): ReturnType<Port['begin']> {
    const writer = port.begin(owner);
    u32.write(writer, start);
    u32.write(writer, count);
    return writer;
  }

  /**
   * Gives a view of a local range's elements in the caller's array, or `undefined` if they are not consecutive there.
   */
  private viewIn(range: LocalRange, array: ElementArray, origin: number): ElementArray | undefined {
    const first = this.layout.globalIndex(range.owner, range.start) - origin;
    return this.layout.isContiguous(range) ? array.subarray(first, first + range.count) : undefined;
  }

  private replyReadersOf(owner: number): Queue<ReplyReader> {
    const readers = this.replyReaders.get(owner) ?? new Queue<ReplyReader>();
    this.replyReaders.set(owner, readers);
    return readers;
  }
}
