// Counts the 21-mers in FASTQ files, which may be gzipped, and prints how many occur once, twice, and so on.
//
//   multipol run examples/kmers.ts reads.fastq
import { codec, HashTable, type Rank } from 'multipol';
import { readChunks } from 'multipol/io';

const K = 21;
const NEWLINE = 10;
/** A k-mer has two bits for each base: 32 in its low word, and these in its high one. */
const HIGH_BITS = 2 * K - 32;

const CODES = new Int8Array(256).fill(-1);
[...'ACGTacgt'].forEach((base, i) => (CODES[base.charCodeAt(0)] = i % 4));

/**
 * Writes the two words of each k-mer of a read, or of its reverse complement if that is smaller. A k-mer with an unknown base is left out.
 * Gives the new number of words.
 */
function addKmers(bytes: Uint8Array, start: number, end: number, words: Int32Array, filled: number): number {
  let [low, high, backLow, backHigh, known] = [0, 0, 0, 0, 0];
  for (let at = start; at < end; at++) {
    const code = CODES[bytes[at]];
    known = code < 0 ? 0 : known + 1;
    high = ((high << 2) | (low >>> 30)) & ((1 << HIGH_BITS) - 1);
    low = (low << 2) | (code & 3);
    backLow = (backLow >>> 2) | (backHigh << 30);
    backHigh = (backHigh >>> 2) | ((~code & 3) << (HIGH_BITS - 2));
    if (known < K) continue;
    // All ones if the reverse is smaller. The processor could not predict a branch on that.
    const isBack = (backHigh - high || (backLow >>> 0 < low >>> 0 ? -1 : 0)) >> 31;
    words[filled++] = low ^ ((low ^ backLow) & isBack);
    words[filled++] = high ^ ((high ^ backHigh) & isBack);
  }
  return filled;
}

let scratch = new Int32Array(0);

/** The k-mers of whole FASTQ records, in memory that the next call uses again. */
export function kmersOf(bytes: Uint8Array): BigUint64Array {
  if (scratch.length < bytes.length) scratch = new Int32Array(2 * bytes.length);
  const after = (at: number): number => bytes.indexOf(NEWLINE, at) + 1 || bytes.length;
  let filled = 0;
  for (let at = bytes.indexOf(64); at >= 0;) {
    const sequence = after(at);
    const plus = after(sequence);
    filled = addKmers(bytes, sequence, plus, scratch, filled);
    at = bytes.indexOf(64, after(after(plus)));
  }
  return new BigUint64Array(scratch.buffer, 0, filled / 2);
}

export default async function main(rank: Rank, paths: string[]): Promise<[count: number, kmers: number][]> {
  if (paths.length === 0) throw new Error('Usage: kmers.ts FILE...');

  const counts = new HashTable(rank, { key: codec.u64, value: codec.u32, onDuplicate: 'sum' });
  let ones = new Uint32Array(0);
  const count = (bytes: Uint8Array): void => {
    const kmers = kmersOf(bytes);
    if (ones.length < kmers.length) ones = new Uint32Array(2 * kmers.length).fill(1);
    counts.insertMany(kmers, ones.subarray(0, kmers.length));
  };
  await readChunks(rank, paths, count, { records: 'fastq' });
  await counts.sync();

  const own: number[] = [];
  counts.updateLocal(({ value: times }) => (own[times] = (own[times] ?? 0) + 1));
  const all = await rank.allReduce(
    own,
    (a, b) => (b.forEach((n, times) => (a[times] = (a[times] ?? 0) + n)), a),
  );
  const histogram = all.flatMap((kmers, times): [number, number][] => [[times, kmers]]);

  if (rank.id === 0) for (const row of histogram) console.log(row.join(' '));
  return histogram;
}
