// Cuts the plain files among the ranks. ../scanner/README.md has a worked example with quotes.
import type { DistributedObject } from '../../lib/index.js';
import { InputError } from '../text/input-error.js';
import type { FileRange } from './inputs.js';
import { inodeOf, PlainFile } from './plain-file.js';
import type { RecordFormat } from './record-format.js';

/** A position in the list of plain files. At the list's end, `file` is the number of files. */
type FileOffset = readonly [file: number, offset: number];

/** The first line that starts at or after a fraction of all the files' bytes. */
function lineAfter<Head>(files: FileRange<Head>[], fraction: number): FileOffset {
  let left = Math.floor(fraction * files.reduce((bytes, { start, end }) => bytes + end - start, 0));
  for (const [index, file] of files.entries()) {
    const { start, end } = file;
    if (left < end - start)
      return [index, left === 0 ? start : PlainFile.with(file, (plain) => plain.lineStart(start + left))];
    left -= end - start;
  }
  return [files.length, 0];
}

/**
 * Whether a share ends inside a quoted cell if it starts outside one, and whether it does if it starts inside. The search goes back
 * from the share's end only until the two answers agree, which mostly takes a quoted cell or two.
 */
async function quoteStatesOfShare<Head>(
  object: DistributedObject,
  format: RecordFormat<Head>,
  files: FileRange<Head>[],
  [from, to]: FileOffset[],
): Promise<boolean[]> {
  const range = files.at(to[0]);
  if (range === undefined || !format.hasQuoting?.(range.head)) return [false, false];
  const isSameFile = from[0] === to[0];
  const file = new PlainFile(range);
  let states = [false, true];
  function* steps({ head, start }: FileRange<Head>): Generator<void, void> {
    for (const lines of file.linesBackwards(isSameFile ? from[1] : start, to[1])) {
      states = format.quoteStatesAfter?.(lines, head).map((isInside) => states[Number(isInside)]) ?? states;
      if (states[0] === states[1]) return;
      yield;
    }
  }
  try {
    await object.rank.forEach(steps(range), () => {});
  } finally {
    file.close();
  }
  return isSameFile ? states : [states[0], states[0]];
}

/**
 * Collective. Gives whether this rank's share starts inside a quoted cell, and whether it ends inside one. If one rank cannot read a
 * file, all throw.
 */
async function statesAtCuts(object: DistributedObject, traced: Promise<boolean[]>): Promise<boolean[]> {
  const own = await traced.catch((error: unknown) => {
    if (error instanceof InputError) return error.message;
    throw error;
  });
  const all = await object.allGather(own);
  const states = [false];
  for (const after of all) {
    if (typeof after === 'string') throw new InputError(after);
    states.push(after[Number(states.at(-1))]);
  }
  return states.slice(object.rank.id, object.rank.id + 2);
}

/** Collective. Gives this rank's ranges: an equal share of all the bytes, with both cuts moved forward to where records start. */
export async function ownShare<Head>(
  object: DistributedObject,
  format: RecordFormat<Head>,
  files: FileRange<Head>[],
): Promise<FileRange<Head>[]> {
  const { id, size } = object.rank;
  let found: FileOffset[] | undefined;
  const cuts = (): FileOffset[] => (found ??= [id, id + 1].map((rank) => lineAfter(files, rank / size)));
  const traced = async (): Promise<boolean[]> => await quoteStatesOfShare(object, format, files, cuts());
  const isInside = files.some(({ head }) => format.hasQuoting?.(head))
    ? await statesAtCuts(object, traced())
    : [false, false];
  const [start, end] = cuts().map(([index, offset], i): FileOffset => {
    const file = files.at(index);
    if (file === undefined || offset === file.start) return [index, offset];
    return [
      index,
      PlainFile.with(file, (plain) => plain.recordStart(format, file.head, offset, isInside[i])),
    ];
  });
  return files
    .map((file, index) => ({
      ...file,
      start: index === start[0] ? start[1] : file.start,
      end: index === end[0] ? end[1] : file.end,
    }))
    .slice(start[0], end[0] + 1)
    .filter((range) => range.start < range.end)
    .map((range) => ({ ...range, inode: inodeOf(range.path) }));
}
