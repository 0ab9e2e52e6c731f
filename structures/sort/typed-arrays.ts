// Sorting the numbers of typed arrays. Each goes straight into its bucket of the result, where radix passes finish the work. So
// beside the input and the result it takes only the room of one bucket.
import { codec, type DistributedObject, type Reader, type Snapshot, specialise } from '../../lib/index.js';
import type { TypedArray } from '../global-array/elements.js';
import { radixSortOf, type Steps } from './radix.js';
import { findSplitters, type Splitter } from './splitters.js';

/** A rank's stretch has so many buckets. */
const BUCKETS = 8;
/** So many numbers are taken in one step. */
const STEP = 16384;

type Key = [high: number, low: number];

/** A number's key is its bits, changed so that signed comparisons of the words give its order. */
interface Keying {
  /** Writes the keys of some numbers, which are given as their words. */
  readonly encode: (words: Int32Array, first: number, count: number, keys: Int32Array) => void;
  readonly decode: (words: Int32Array, start: number, end: number) => void;
}

function keyingCode(stride: number, isFloat: boolean, isSigned: boolean): Keying {
  const SIGN = 1 << 31;
  const flip = isSigned ? 0 : SIGN;
  const [INFINITY, NAN] = stride === 1 ? [0x7f800000, 0x7fc00000] : [0x7ff00000, 0x7ff80000];
  return {
    encode(words, first, count, keys) {
      for (let to = 0, at = first * stride; to < count * stride; to += stride, at += stride) {
        let high = words[at + stride - 1];
        let low = stride === 1 ? 0 : words[at];
        // Every NaN comes last, whatever its sign.
        if (isFloat && (high & ~SIGN) >= INFINITY && (high & ~SIGN & ~INFINITY) | low) {
          high = NAN;
          low = 0;
        }
        const inverted = isFloat ? high >> 31 : 0;
        keys[to] = low ^ inverted ^ SIGN;
        keys[to + stride - 1] = high ^ (inverted & ~SIGN) ^ flip;
      }
    },
    decode(words, start, end) {
      for (let at = start; at < end; at += stride) {
        const inverted = isFloat ? words[at + stride - 1] >> 31 : 0;
        if (stride === 2) words[at] ^= inverted ^ SIGN;
        words[at + stride - 1] ^= (inverted & ~SIGN) ^ flip;
      }
    },
  };
}

interface Bucketing {
  /** Notes the bucket of each key, and counts them. @param first The index of the first among the rank's numbers. */
  readonly classify: (keys: Int32Array, first: number, count: number, counts: Float64Array) => void;
  /** Moves the keys that have just been classified to the places in `ends`, which it advances. */
  readonly scatter: (keys: Int32Array, count: number, ends: Float64Array, into: Int32Array) => void;
}

function bucketingCode(stride: number, splitters: Splitter<Key>[], most: number): Bucketing {
  // The search takes the same steps for every key, so the splitters are followed by some that no key reaches.
  const half = (2 ** (31 - Math.clz32(Math.max(1, splitters.length)))) | 0;
  const highs = new Int32Array(2 * half).fill(2 ** 31 - 1);
  const lows = highs.slice();
  const indices = new Float64Array(2 * half).fill(Infinity);
  for (const [i, { value, index }] of splitters.entries())
    [highs[i], lows[i], indices[i]] = [...value, index];
  const buckets = new Int32Array(most);
  return {
    classify(keys, first, count, counts) {
      for (let i = 0; i < count; i++) {
        const high = keys[i * stride + stride - 1];
        let bucket = 0;
        for (let step = half; step > 0; step >>= 1) {
          const at = bucket + step - 1;
          // Which way it goes cannot be predicted, so only a tie takes a branch.
          if (high !== highs[at]) bucket += step & -Number(high > highs[at]);
          else if (keys[i * stride] > lows[at] || (keys[i * stride] === lows[at] && first + i >= indices[at]))
            bucket += step;
        }
        buckets[i] = bucket;
      }
      for (let i = 0; i < count; i++) counts[buckets[i]]++;
    },
    scatter(keys, count, ends, into) {
      for (let i = 0; i < count; i++) {
        const to = (ends[buckets[i]]++ | 0) * stride;
        into[to] = keys[i * stride];
        if (stride === 2) into[to + 1] = keys[i * stride + 1];
      }
    },
  };
}

/** Turns counts into the places at which each begins, and gives their sum. */
function accumulate(counts: Float64Array): number {
  let total = 0;
  for (let i = 0; i < counts.length; i++) {
    total += counts[i];
    counts[i] = total - counts[i];
  }
  return total;
}

const make = (like: TypedArray, length: number): TypedArray =>
  Reflect.construct(Reflect.get(globalThis, like[Symbol.toStringTag]), [length]) as TypedArray;

/** Numbers of one or two bytes are only counted. */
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
  const total = accumulate(starts);
  const [first, end] = [rank.id, rank.id + 1].map((id) => Math.floor((id * total) / rank.size));
  const stretch = make(numbers, end - first) as Int16Array;
  const placeOf = (i: number): number => Math.max(0, (starts[i] ?? total) - first);
  await rank.forEach(values, (i) => void stretch.fill(least + i, placeOf(i), placeOf(i + 1)));
  return stretch;
}

export async function sortNumbers(
  object: DistributedObject,
  snapshot: Snapshot,
  numbers: TypedArray,
): Promise<TypedArray> {
  if (numbers.BYTES_PER_ELEMENT < 4) return sortByCounting(object, numbers as Int16Array);
  const { rank } = object;
  const { length, BYTES_PER_ELEMENT: width, [Symbol.toStringTag]: name } = numbers;
  const stride = width >> 2;
  const given = new Int32Array(numbers.buffer, numbers.byteOffset, length * stride);
  const { encode, decode } = specialise(keyingCode, name)(
    stride,
    name.startsWith('Float'),
    !name.includes('Uint'),
  );
  const keys = new Int32Array(Math.min(length, STEP) * stride);
  const splitters = await findSplitters<Key>(object, snapshot, BUCKETS * rank.size, {
    count: length,
    isSorted: false,
    valueAt: (index) => (encode(given, index, 1, keys), [keys[stride - 1], keys[0]]),
    codec: codec.tuple(codec.i32, codec.i32),
    compare: (a, b) => a[0] - b[0] || a[1] - b[1],
  });
  const { classify, scatter } = specialise(bucketingCode, stride)(stride, splitters, keys.length);
  const counts = new Float64Array(BUCKETS * rank.size);
  const eachStep = (then: (count: number) => void): Promise<void> =>
    rank.forEach(Math.ceil(length / STEP), (step) => {
      const count = Math.min(STEP, length - step * STEP);
      encode(given, step * STEP, count, keys);
      classify(keys, step * STEP, count, counts);
      then(count);
    });

  await eachStep(() => {});
  const starts = (await object.allReduce(counts, 'sum')).slice(BUCKETS * rank.id, BUCKETS * (rank.id + 1));
  const largest = Math.max(...starts);
  const stretch = make(numbers, accumulate(starts));
  const words = new Int32Array(stretch.buffer);
  const limits = [...starts.subarray(1), stretch.length];
  const ends = starts.slice();
  const receive = (reader: Reader, messages: number): void => {
    for (let i = 0; i < messages; i++) {
      const [bucket, count] = [codec.u8.read(reader), codec.u32.read(reader)];
      if (ends[bucket] + count > limits[bucket])
        throw new Error(`A ${name} was changed while it was being sorted: await sort first`);
      reader.readInto(words.subarray(ends[bucket] * stride, (ends[bucket] += count) * stride));
    }
  };
  const port = object.port('numbers', receive, { snapshot, category: 'sort' });
  port.endpoint.isBulk = true;
  const sorted = new Int32Array(keys.length);
  counts.fill(0);
  await eachStep((count) => {
    accumulate(counts);
    scatter(keys, count, counts, sorted);
    for (let bucket = 0, start = 0; bucket < counts.length; start = counts[bucket++]) {
      if (counts[bucket] === start) continue;
      const writer = port.beginLarge(Math.floor(bucket / BUCKETS), 5 + (counts[bucket] - start) * width);
      codec.u8.write(writer, bucket % BUCKETS);
      codec.u32.write(writer, counts[bucket] - start);
      writer.appendArray(sorted.subarray(start * stride, counts[bucket] * stride));
      port.commitLarge(writer);
    }
    counts.fill(0);
  });
  await snapshot.sync();

  function* sortBuckets(): Steps {
    const [sort, spare] = [radixSortOf(stride), new Int32Array(largest * stride)];
    for (let bucket = 0; bucket < BUCKETS; bucket++) {
      const part = words.subarray(starts[bucket] * stride, limits[bucket] * stride);
      yield* sort(part, 0, part.length, spare);
      for (let at = 0; at < part.length; at += STEP * stride)
        yield void decode(part, at, Math.min(part.length, at + STEP * stride));
    }
  }
  await rank.forEach(sortBuckets(), () => {});
  return stretch;
}
