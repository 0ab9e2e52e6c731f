// Which rank reads what.
import { statSync } from 'node:fs';
import type { DistributedObject } from '../lib/index.js';
import { InputError } from './text/input-error.js';
import { TextFile } from './text/text-file.js';
import type { Format } from './formats.js';
import { PlainFile } from './plain-file.js';
import { needsConversion, START_BYTES } from './sniffing.js';
import { openStart, STDIN } from './stream.js';

/** A stretch of a plain file, from the start of a record up to that of another or the end. */
export interface Stretch<Head> {
  readonly path: string;
  readonly size: number;
  readonly head: Head;
  readonly start: number;
  readonly end: number;
}

export interface Plan<Head> {
  /** The records of each file that can be cut. */
  readonly files: Stretch<Head>[];
  /** The other inputs, each with the rank that reads it. */
  readonly streams: { readonly path: string; readonly reader: number }[];
}

/** A place in the plain files. Past the last, `file` is their number. */
type Place = readonly [file: number, offset: number];

export function withFile<T>({ path, size }: { path: string; size: number }, use: (file: PlainFile) => T): T {
  const file = new PlainFile(path, size);
  try {
    return use(file);
  } finally {
    file.close();
  }
}

function survey<Head>(paths: readonly string[], format: Format<Head>, ranks: number): Plan<Head> {
  const plan: Plan<Head> = { files: [], streams: [] };
  for (const path of paths) {
    const file = new TextFile(path);
    const found = path === STDIN ? undefined : file.attempt(() => statSync(path));
    if (found?.isDirectory()) file.failFor({ code: 'EISDIR' });
    // A pipe, or a name for one of this process's descriptors, is there for the first rank alone. Files under /proc claim to be empty.
    if (!found?.isFile() || /^\/(dev\/(fd\/|stdin$)|proc\/)/.test(path)) {
      plan.streams.push({ path: path === '/dev/stdin' ? STDIN : path, reader: 0 });
      continue;
    }
    const { size } = found;
    const start = withFile({ path, size }, (plain) => plain.read(0, START_BYTES));
    if (needsConversion(start)) plan.streams.push({ path, reader: plan.streams.length % ranks });
    else {
      const { head, offset } = openStart(file, format, start, size <= START_BYTES);
      plan.files.push({ path, size, head, start: offset, end: size });
    }
  }
  return plan;
}

/** Collective. The first rank looks at the files, so that all agree on them, and all get the same error. */
export async function makePlan<Head>(
  object: DistributedObject,
  paths: readonly string[],
  format: Format<Head>,
): Promise<Plan<Head>> {
  const { id, size } = object.rank;
  let own: Plan<Head> | string | undefined;
  try {
    if (id === 0) own = survey(paths, format, size);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    own = error.message;
  }
  const plan = await object.broadcast(own);
  if (typeof plan === 'string') throw new InputError(plan);
  return plan;
}

/** The first start of a line at or after a fraction of all the files' bytes. */
function lineAfter<Head>(files: Stretch<Head>[], fraction: number): Place {
  let left = Math.floor(fraction * files.reduce((bytes, { start, end }) => bytes + end - start, 0));
  for (const [index, file] of files.entries()) {
    const { start, end } = file;
    if (left < end - start)
      return [index, left === 0 ? start : withFile(file, (plain) => plain.lineStart(start + left))];
    left -= end - start;
  }
  return [files.length, 0];
}

/** Whether a share of the files ends inside a record: if it starts outside one, and if it starts inside. */
async function trace<Head>(
  object: DistributedObject,
  format: Format<Head>,
  files: Stretch<Head>[],
  from: Place,
  to: Place,
): Promise<boolean[]> {
  const stretch = files.at(to[0]);
  if (stretch === undefined) return [false, false];
  const isSameFile = from[0] === to[0];
  let states = [false, isSameFile];
  const file = new PlainFile(stretch.path, stretch.size);
  try {
    await object.rank.forEach(file.lines(isSameFile ? from[1] : stretch.start, to[1]), ([lines]) => {
      const after = (isInside: boolean): boolean => format.trace?.(lines, stretch.head, isInside) ?? false;
      const first = after(states[0]);
      states = [first, states[1] === states[0] ? first : after(states[1])];
    });
  } finally {
    file.close();
  }
  return states;
}

/** Collective. This rank's stretches: an equal share of all the bytes, moved to where records start. */
export async function ownShare<Head>(
  object: DistributedObject,
  format: Format<Head>,
  files: Stretch<Head>[],
): Promise<Stretch<Head>[]> {
  const { id, size } = object.rank;
  const [from, to] = [id, id + 1].map((rank) => lineAfter(files, rank / size));
  let isInside = [false, false];
  if (format.trace !== undefined) {
    const own = await trace(object, format, files, from, to);
    const earlier = (await object.allGather(own)).slice(0, id);
    const atStart = earlier.reduce((state, after) => after[Number(state)], false);
    isInside = [atStart, own[Number(atStart)]];
  }
  const [start, end] = [from, to].map(([index, offset], i): Place => {
    const file = files.at(index);
    if (file === undefined || offset === file.start) return [index, offset];
    return [index, withFile(file, (plain) => plain.recordStart(format, file.head, offset, isInside[i]))];
  });
  return files
    .map((file, index) => ({
      ...file,
      start: index === start[0] ? start[1] : file.start,
      end: index === end[0] ? end[1] : file.end,
    }))
    .slice(start[0], end[0] + 1)
    .filter((stretch) => stretch.start < stretch.end);
}
