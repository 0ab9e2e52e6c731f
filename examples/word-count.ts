// Counts the words of UTF-8 text files, which may be gzipped, and prints the most frequent.
//
//   multipol run examples/word-count.ts README.md docs/*.md
import { codec, HashTable, type Rank } from 'multipol';
import { readChunks } from 'multipol/io';

export type Entry = [word: string, count: number];

export interface WordCount {
  words: number;
  distinct: number;
  top: Entry[];
}

const TOP = 10;
const [NEWLINE, APOSTROPHE] = Buffer.from("\n'");

/** Letters and digits of any script, with their accents. An apostrophe between two of them is part of the word. */
const WORD = /[\p{L}\p{N}][\p{L}\p{N}\p{M}]*(?:'[\p{L}\p{N}][\p{L}\p{N}\p{M}]*)*/gu;

/** Spellings that differ only in case, or in how an accent or an apostrophe is encoded, give the same word. */
function wordsOf(line: string): string[] {
  return line.toLowerCase().normalize().replaceAll('’', "'").match(WORD) ?? [];
}

/** For each byte of ASCII, itself in lower case if it is a letter or a digit, and otherwise 0. */
const LOWER = Uint8Array.from(
  { length: 128 },
  (_, byte) => wordsOf(String.fromCharCode(byte))[0]?.charCodeAt(0) ?? 0,
);

/** Finds the words of whole lines. In ASCII it makes no strings: it lowers the case in place, and gives stretches of the bytes. */
function splitWords(
  bytes: Uint8Array,
  slice: (start: number, end: number) => void,
  word: (text: string) => void,
): void {
  const { length } = bytes;
  let start = 0;
  for (let at = 0; at < length; at++) {
    const byte = bytes[at];
    if (byte >= 128) {
      at = (bytes.indexOf(NEWLINE, at) + 1 || length + 1) - 1;
      wordsOf(Buffer.from(bytes.subarray(start, at)).toString()).forEach(word);
    } else if (LOWER[byte] !== 0) {
      bytes[at] = LOWER[byte];
      continue;
    } else if (
      byte === APOSTROPHE &&
      at > start &&
      at + 1 < length &&
      (bytes[at + 1] >= 128 || LOWER[bytes[at + 1]] !== 0)
    )
      continue;
    else if (at > start) slice(start, at);
    start = at + 1;
  }
  if (length > start) slice(start, length);
}

export default async function main(rank: Rank, paths: string[]): Promise<WordCount> {
  if (paths.length === 0) throw new Error('Usage: word-count.ts FILE...');

  const counts = new HashTable(rank, { key: codec.string, value: codec.f64, onDuplicate: 'sum' });
  await readChunks(rank, paths, (bytes) =>
    splitWords(
      bytes,
      (start, end) => counts.insertSlice(bytes, start, end, 1),
      (word) => counts.insert(word, 1),
    ),
  );

  // Ties go by the word, so that the result does not depend on the number of ranks.
  const top = await counts.top(TOP, ([a, m], [b, n]) => n - m || (a < b ? -1 : 1));
  let words = 0;
  counts.updateLocal(({ value }) => (words += value));
  const result = { words: await rank.allReduce(words, (a, b) => a + b), distinct: await counts.size(), top };

  if (rank.id === 0) {
    console.log(`${result.words} words, ${result.distinct} distinct`);
    for (const [word, count] of result.top) console.log(`${String(count).padStart(8)} ${word}`);
  }
  return result;
}
