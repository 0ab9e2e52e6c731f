// Counts the words of UTF-8 text files, and prints the most frequent.
//
//   multipol run examples/word-count.ts README.md docs/*.md
import { type FileHandle, open } from 'node:fs/promises';
import { codec, HashTable, type Rank } from 'multipol';

export type Entry = [word: string, count: number];

export interface WordCount {
  words: number;
  distinct: number;
  top: Entry[];
}

const TOP = 10;
const NEWLINE = 0x0a;

/** Letters and digits of any script, with their accents. An apostrophe between two of them is part of the word. */
const WORD = /[\p{L}\p{N}][\p{L}\p{N}\p{M}]*(?:'[\p{L}\p{N}][\p{L}\p{N}\p{M}]*)*/gu;

/** Spellings that differ only in case, or in how an accent or an apostrophe is encoded, give the same word. */
function wordsOf(line: string): string[] {
  return line.toLowerCase().normalize().replaceAll('’', "'").match(WORD) ?? [];
}

/** Where the first line begins that does not begin before `offset`, or else the end of the file. */
async function lineStart(file: FileHandle, offset: number): Promise<number> {
  if (offset === 0) return 0;
  const buffer = Buffer.alloc(4096);
  for (let position = offset - 1; ;) {
    const { bytesRead } = await file.read({ buffer, position });
    if (bytesRead === 0) return position;
    const newline = buffer.subarray(0, bytesRead).indexOf(NEWLINE);
    if (newline >= 0) return position + newline + 1;
    position += bytesRead;
  }
}

/**
 * This rank's share of a file's lines. Sharing each file keeps all ranks busy even if there is only one, and a cut
 * at a newline splits neither a word nor a character.
 */
async function* localLines(rank: Rank, path: string): AsyncGenerator<string> {
  const file = await open(path);
  try {
    const stats = await file.stat();
    // A pipe has no size to share, and would pass for an empty file.
    if (!stats.isFile()) throw new Error(`${path} is not a regular file`);
    const cut = (id: number): Promise<number> => lineStart(file, Math.floor((stats.size * id) / rank.size));
    const [start, end] = [await cut(rank.id), await cut(rank.id + 1)];
    if (start < end) yield* file.readLines({ start, end: end - 1, autoClose: false });
  } finally {
    await file.close();
  }
}

/** Ties go by the word, so that the result does not depend on the number of ranks. */
function mostFrequent(entries: Entry[]): Entry[] {
  return entries.sort(([a, m], [b, n]) => n - m || (a < b ? -1 : 1)).slice(0, TOP);
}

export default async function main(rank: Rank, paths: string[]): Promise<WordCount> {
  if (paths.length === 0) throw new Error('Usage: word-count.ts FILE...');

  const counts = new HashTable(rank, {
    key: codec.string,
    value: codec.f64,
    onDuplicate: (a, b) => a + b,
    // A few words make up much of any text, and would swamp their owners.
    combine: true,
  });
  for (const path of paths) {
    await rank.forEach(localLines(rank, path), (line) => {
      for (const word of wordsOf(line)) counts.insert(word, 1);
    });
  }
  await counts.sync();

  // A word has one owner, so the most frequent of all are among the most frequent of each rank.
  const entries = [...counts.localEntries()];
  const local: WordCount = {
    words: entries.reduce((sum, [, count]) => sum + count, 0),
    distinct: entries.length,
    top: mostFrequent(entries),
  };
  const result = await rank.allReduce(local, (a, b) => ({
    words: a.words + b.words,
    distinct: a.distinct + b.distinct,
    top: mostFrequent([...a.top, ...b.top]),
  }));

  if (rank.id === 0) {
    console.log(`${result.words} words, ${result.distinct} distinct`);
    for (const [word, count] of result.top) console.log(`${String(count).padStart(8)} ${word}`);
  }
  return result;
}
