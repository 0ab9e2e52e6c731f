// The first half of a sort of typed arrays: finding each number's bucket, and sending it to the bucket's rank.
import { codec, type DistributedObject, type Port, type Snapshot } from '../../lib/index.js';
import { FLOATING, SIGNED, SPLITTER_BYTES, UNSIGNED } from '../../lib/internal.js';
import type { TypedArray } from '../global-array/elements.js';
import { SortMemory } from './radix.js';
import { findSplitters } from './splitters.js';

/** The numbers that are processed between two chances to serve messages. */
export const STEP = 16384;

export function kindOf({ [Symbol.toStringTag]: name }: TypedArray): number {
  return name.startsWith('Float') ? FLOATING : name.includes('Uint') ? UNSIGNED : SIGNED;
}

export const bytesOf = ({ buffer, byteOffset }: TypedArray, start: number, end: number): Uint8Array =>
  new Uint8Array(buffer, byteOffset + start, end - start);

/** Finds the buckets of a rank's numbers, a step at a time. */
export class Classifier extends SortMemory {
  readonly steps: number;
  private readonly width: number;
  private readonly kind: number;
  /** The addresses of the kernels' other arrays, which follow the keys at `at`. */
  private readonly sorted: number;
  private readonly buckets: number;
  private readonly splitters: number;
  private readonly sizes: number;
  /** Half the length of the array of splitters, which is padded to a power of 2 for the kernel's binary search. */
  private readonly half: number;

  constructor(
    private readonly object: DistributedObject,
    private readonly numbers: TypedArray,
    private readonly parts: number,
  ) {
    const most = Math.min(STEP, numbers.length + (numbers.length & 1));
    const half = 2 ** (31 - Math.clz32(parts - 1));
    super(object, numbers.BYTES_PER_ELEMENT, 0, 20 * most + 2 * half * (SPLITTER_BYTES + 4));
    this.steps = Math.ceil(numbers.length / STEP);
    this.width = numbers.BYTES_PER_ELEMENT;
    this.kind = kindOf(numbers);
    this.half = half;
    this.sorted = this.at + 8 * most;
    this.buckets = this.sorted + 8 * most;
    this.splitters = this.buckets + 4 * most;
    this.sizes = this.splitters + 2 * half * SPLITTER_BYTES;
  }

  /** Collective. Finds the splitters between the buckets, and writes them where the kernel reads them. */
  async chooseSplitters(snapshot: Snapshot): Promise<void> {
    const { view } = this.space;
    const valueAt = (index: number): bigint => {
      this.load(index, 1);
      return this.width === 4 ? BigInt(view.getInt32(this.at, true)) : view.getBigInt64(this.at, true);
    };
    const compare = (a: bigint, b: bigint): number => (a < b ? -1 : a > b ? 1 : 0);
    const sampling = { count: this.numbers.length, isSorted: false, valueAt, codec: codec.i64, compare };
    const splitters = await findSplitters(this.object, snapshot, this.parts, sampling);
    for (let i = 0; i < 2 * this.half; i++) {
      const { value, index } = splitters[i] ?? { value: 2n ** 63n - 1n, index: Infinity };
      view.setBigInt64(this.splitters + SPLITTER_BYTES * i, value, true);
      view.setFloat64(this.splitters + SPLITTER_BYTES * i + 8, index, true);
    }
  }

  /** Gives the bytes that a step's numbers add to each bucket. They are valid until the next call. */
  classify(step: number): Int32Array {
    const end = this.load(step * STEP, this.countOf(step));
    const sizes = this.space.words.subarray(this.sizes >> 2, (this.sizes >> 2) + this.parts).fill(0);
    this.kernels.classify(this.at, end, step * STEP, this.splitters, this.half, this.buckets, this.sizes);
    return sizes;
  }

  /** Sends the keys of a step's numbers, as one message for each bucket. */
  send(step: number, port: Port): void {
    const ends = this.classify(step);
    const each = this.parts / this.object.rank.size;
    prefixSums(ends, this.sorted);
    this.kernels.scatter(this.at, this.at + this.width * this.countOf(step), this.buckets);
    for (let bucket = 0, start = this.sorted; bucket < ends.length; start = ends[bucket++]) {
      if (ends[bucket] === start) continue;
      const writer = port.beginLarge(Math.floor(bucket / each), 8 + ends[bucket] - start);
      codec.u32.write(writer, bucket % each);
      codec.u32.write(writer, ends[bucket] - start);
      writer.append(this.space.reader, start, ends[bucket]);
      port.commitLarge(writer);
    }
  }

  private countOf(step: number): number {
    return Math.min(STEP, this.numbers.length - step * STEP);
  }

  /** Copies some numbers to `at` as keys that sort as integers, and gives the address at which they end. */
  private load(first: number, count: number): number {
    const { at, width } = this;
    this.space.copyBytesIn(bytesOf(this.numbers, first * width, (first + count) * width), at);
    this.kernels.encode(at, at + count * width, this.kind);
    return at + count * width;
  }
}

/** Replaces sizes with their exclusive prefix sums, starting at `total`, and gives the final sum. */
export function prefixSums(counts: Float64Array | Int32Array, total = 0): number {
  for (let i = 0; i < counts.length; i++) {
    total += counts[i];
    counts[i] = total - counts[i];
  }
  return total;
}
