// Sorting the numbers of typed arrays. Each goes straight into its bucket of the result, where radix passes finish the work. So
// beside the input and the result it takes only the room of two buckets.
import { codec, type DistributedObject, type Reader, type Snapshot } from '../../lib/index.js';
import { FLOATING } from '../../lib/internal.js';
import type { TypedArray } from '../global-array/elements.js';
import { bytesOf, Classifier, kindOf, prefixSums, STEP } from './classifier.js';
import { RadixSort, type SortSteps } from './radix.js';

/** A rank's part of the result has `BUCKETS` buckets, or more if one would exceed `BUCKET_BYTES`. */
const [BUCKETS, BUCKET_BYTES] = [8, 2 ** 27];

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
          `The ${numbers[Symbol.toStringTag]} was changed while it was being sorted: await sort first`,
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
