// Cutting the plain files among the ranks.
import type { DistributedObject } from '../../lib/index.js';
import { InputError } from '../text/input-error.js';
import type { Format } from './formats.js';
import { inodeOf, PlainFile } from './plain-file.js';
import type { Stretch } from './plan.js';

/** A place in the plain files. Past the last, `file` is their number. */
type Place = readonly [file: number, offset: number];

/** The first start of a line at or after a fraction of all the files' bytes. */
function lineAfter<Head>(files: Stretch<Head>[], fraction: number): Place {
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
 * Whether a share of the files ends inside a record: if it starts outside one, and if it starts inside. It goes back from the end only
 * until the two agree, which a quoted cell or two mostly brings about.
 */
async function trace<Head>(
  object: DistributedObject,
  format: Format<Head>,
  files: Stretch<Head>[],
  [from, to]: Place[],
): Promise<boolean[]> {
  const stretch = files.at(to[0]);
  if (stretch === undefined || !format.isQuoting?.(stretch.head)) return [false, false];
  const isSameFile = from[0] === to[0];
  const file = new PlainFile(stretch);
  let states = [false, true];
  function* steps({ head, start }: Stretch<Head>): Generator<void, void> {
    for (const lines of file.linesBackwards(isSameFile ? from[1] : start, to[1])) {
      states = format.trace?.(lines, head).map((isInside) => states[Number(isInside)]) ?? states;
      if (states[0] === states[1]) return;
      yield;
    }
  }
  try {
    await object.rank.forEach(steps(stretch), () => {});
  } finally {
    file.close();
  }
  return isSameFile ? states : [states[0], states[0]];
}

/** Collective. Whether this rank's share starts inside a record, and whether it ends so. A file that one rank cannot read fails all. */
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

/** Collective. This rank's stretches: an equal share of all the bytes, moved to where records start. */
export async function ownShare<Head>(
  object: DistributedObject,
  format: Format<Head>,
  files: Stretch<Head>[],
): Promise<Stretch<Head>[]> {
  const { id, size } = object.rank;
  let found: Place[] | undefined;
  const cuts = (): Place[] => (found ??= [id, id + 1].map((rank) => lineAfter(files, rank / size)));
  const traced = async (): Promise<boolean[]> => await trace(object, format, files, cuts());
  const isInside = files.some(({ head }) => format.isQuoting?.(head))
    ? await statesAtCuts(object, traced())
    : [false, false];
  const [start, end] = cuts().map(([index, offset], i): Place => {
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
    .filter((stretch) => stretch.start < stretch.end)
    .map((stretch) => ({ ...stretch, inode: inodeOf(stretch.path) }));
}
