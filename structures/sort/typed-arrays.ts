// Sorting the numbers of typed arrays. Each goes straight into its bucket of the result, where radix passes finish the work. So
// beside the input and the result it takes only the room of two buckets.
import { codec, type DistributedObject, type Port, type Reader, type Snapshot } from '../../lib/index.js';
import { FLOATING, SIGNED, SPLITTER_BYTES, UNSIGNED } from '../../lib/internal.js';
import type { TypedArray } from '../global-array/elements.js';
import { RadixSort, type SortSteps, SortMemory } from './radix.js';
import { findSplitters } from './splitters.js';

/** A rank's part of the result has `BUCKETS` buckets, or more if one would exceed `BUCKET_BYTES`. */
const [BUCKETS, BUCKET_BYTES] = [8, 2 ** 27];
/** The numbers that are processed between two chances to serve messages. */
const STEP = 16384;

function kindOf({ [Symbol.toStringTag]: name }: TypedArray): number {
  return name.startsWith('Float') ? FLOATING : name.includes('Uint') ? UNSIGNED : SIGNED;
}

const bytesOf = ({ buffer, byteOffset }: TypedArray, start: number, end: number): Uint8Array =>
  new Uint8Array(buffer, byteOffset + start, end - start);

/** Finds the buckets of a rank's numbers, a step at a time. */
class Classifier extends SortMemory {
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
function prefixSums(counts: Float64Array | Int32Array, total = 0): number {
  for (let i = 0; i < counts.length; i++) {
    total += counts[i];
    counts[i] = total - counts[i];
  }
  return total;
}

function allocateLike(like: TypedArray, length: number): TypedArray {
  const array = Reflect.construct(Reflect.get(globalThis, like[Symbol.toStringTag]), [length]) as TypedArray;
  return Buffer.isBuffer(like) ? Buffer.from(array.buffer) : array;
}

/** A counting sort, for numbers of one or two bytes. Only the counts travel. */
async function sortByCounting(object: DistributedObject, numbers: Int16Array): Promise<TypedArray> {
  const { rank } = object;
  const values = 2 ** (8 * numbers.BYTES_PER_ELEMENT);
  const least = numbers[Symbol.toStringTag].startsWith('Int') ? -values / 2 : 0;
  const own = new Float64Array(values);
  await rank.forEach(Math.ceil(numbers.length / STEP), (step) => {
    for (let i = step * STEP, end = Math.min(numbers.length, i + STEP); i < end; i++)
      own[numbers[i] - least]++;
  });
  const starts = await object.allReduce(own, 'sum');
  const total = prefixSums(starts);
  const [first, end] = [rank.id, rank.id + 1].map((id) => Math.floor((id * total) / rank.size));
  const stretch = allocateLike(numbers, end - first) as Int16Array;
  const placeOf = (i: number): number => Math.max(0, Math.min(end, starts[i] ?? total) - first);
  await rank.forEach(values, (i) => void stretch.fill(least + i, placeOf(i), placeOf(i + 1)));
  return stretch;
}

/** Sorts each bucket of keys, and turns them back into numbers. `places` has the buckets' bounds in bytes. */
function* sortBuckets(object: DistributedObject, stretch: TypedArray, places: number[]): SortSteps {
  const largest = Math.max(...places.slice(1).map((end, i) => end - places[i]));
  const radix = new RadixSort(object, stretch.BYTES_PER_ELEMENT, 0, largest);
  const { at, space, kernels } = radix;
  const step = 8 * STEP;
  for (let bucket = 1; bucket < places.length; bucket++) {
    const bytes = bytesOf(stretch, places[bucket - 1], places[bucket]);
    for (let start = 0; start < bytes.length; start += step)
      yield void space.copyBytesIn(bytes.subarray(start, start + step), at + start);
    yield* radix.sort(at, at + bytes.length);
    for (let start = 0; start < bytes.length; start += step) {
      const piece = bytes.subarray(start, start + step);
      kernels.decode(at + start, at + start + piece.length, kindOf(stretch));
      space.reader.offset = at + start;
      yield void space.reader.readInto(piece);
    }
  }
}

export async function sortNumbers(
  object: DistributedObject,
  snapshot: Snapshot,
  numbers: TypedArray,
): Promise<TypedArray> {
  if (numbers.BYTES_PER_ELEMENT < 4 && kindOf(numbers) === FLOATING)
    throw new TypeError('sort cannot take a Float16Array: give it a Float32Array');
  if (numbers.BYTES_PER_ELEMENT < 4) return sortByCounting(object, numbers as Int16Array);
  const { rank } = object;
  const each = Math.max(
    BUCKETS,
    Math.ceil((await object.allReduce(numbers.byteLength, 'sum')) / rank.size / BUCKET_BYTES),
  );
  const classifier = new Classifier(object, numbers, each * rank.size);
  await classifier.chooseSplitters(snapshot);
  const sizes = new Float64Array(each * rank.size);
  await rank.forEach(classifier.steps, (step) =>
    classifier.classify(step).forEach((bytes, i) => (sizes[i] += bytes)),
  );

  const ends = (await object.allReduce(sizes, 'sum')).slice(each * rank.id, each * (rank.id + 1));
  const stretch = allocateLike(numbers, prefixSums(ends) / numbers.BYTES_PER_ELEMENT);
  const places = [...ends, stretch.byteLength];
  const receive = (reader: Reader, count: number): void => {
    for (let i = 0; i < count; i++) {
      const [bucket, bytes] = [codec.u32.read(reader), codec.u32.read(reader)];
      if (ends[bucket] + bytes > places[bucket + 1])
        throw new Error(
          `A ${numbers[Symbol.toStringTag]} was changed while it was being sorted: await sort first`,
        );
      reader.readInto(bytesOf(stretch, ends[bucket], (ends[bucket] += bytes)));
    }
  };
  const port = object.port('numbers', receive, { snapshot, category: 'sort' });
  port.endpoint.isBulk = true;
  await rank.forEach(classifier.steps, (step) => classifier.send(step, port));
  await snapshot.sync();
  await rank.forEach(sortBuckets(object, stretch, places), () => {});
  return stretch;
}
