// What there is to read.
import { statSync } from 'node:fs';
import type { DistributedObject } from '../../lib/index.js';
import { InputError } from '../text/input-error.js';
import { TextFile } from '../text/text-file.js';
import type { Format } from './formats.js';
import { open, type Opened } from './opening.js';
import { type Found, PlainFile } from './plain-file.js';
import { STDIN, type Stream } from './stream.js';

/** A stretch of a plain file, from the start of a record up to that of another or the end. */
export interface Stretch<Head> extends Found {
  readonly head: Head;
  readonly start: number;
  readonly end: number;
}

export interface Plan<Head> {
  /** The records of each file that can be cut. */
  readonly files: Stretch<Head>[];
  readonly streams: Stream<Head>[];
}

function survey<Head>(paths: readonly string[], format: Format<Head>, ranks: number): Plan<Head> {
  const plan: Plan<Head> = { files: [], streams: [] };
  for (const path of paths) {
    const file = new TextFile(path);
    const stats = path === STDIN ? undefined : file.attempt(() => statSync(path));
    if (stats?.isDirectory()) file.failFor({ code: 'EISDIR' });
    // A pipe, or a name for one of this process's descriptors, is there for the first rank alone. Files under /proc claim to be empty.
    if (!stats?.isFile() || /^\/(dev\/(fd\/|stdin$)|proc\/)/.test(path)) {
      plan.streams.push({ path: path === '/dev/stdin' ? STDIN : path, reader: 0 });
      continue;
    }
    const { size } = stats;
    PlainFile.with({ path, size }, (plain) => {
      const found = { path, size, fingerprint: plain.fingerprint() };
      // A file is never waited for, so the first step gives the result.
      const opened = open(file, plain.pieces(0, size, 2 ** 16), format).next().value;
      const { head, length, isPlain } = opened as Opened<Head>;
      if (isPlain) plan.files.push({ ...found, head, start: length, end: size });
      else plan.streams.push({ path, reader: plan.streams.length % ranks, file: { ...found, head, length } });
    });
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
