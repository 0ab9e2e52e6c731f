import { accessSync, constants, fstatSync, type Stats, statSync } from 'node:fs';
import { dirname, sep } from 'node:path';
import { attempt, destination } from '../../lib/files/paths.js';
import { InputError } from './input-error.js';

/** The paths that a run reads and writes. An option that was not given is `undefined`. */
export interface Files {
  readonly reads: (string | undefined)[];
  readonly writes: (string | undefined)[];
}

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such folder',
  ENOTDIR: 'there is no such folder',
  EISDIR: 'it is a folder, not a file',
  EACCES: 'permission was denied',
  EROFS: 'the disk is read-only',
  ENOSPC: 'the disk is full',
  EPIPE: 'its reader has gone',
  ENAMETOOLONG: 'the name is too long',
};

export function cannotWrite(
  path: string,
  { code = '', message = code }: Partial<NodeJS.ErrnoException>,
): InputError {
  return new InputError(`${path}: cannot be written: ${REASONS[code] ?? message}`);
}

const inode = ({ dev, ino }: Stats): string => `${dev} ${ino}`;

/** A key that is the same for all names of a file. A device, such as /dev/null, has none, since it holds nothing to lose. */
function identity(path: string): string | undefined {
  const found = attempt(() => statSync(path));
  if (found === undefined) return destination(path);
  return found.isCharacterDevice() ? undefined : inode(found);
}

/** The stream of this process that an output names: `-`, /dev/stdout, or the file that the shell has redirected it to. */
export function streamOf(path: string): 'stdout' | 'stderr' | undefined {
  if (path === '-') return 'stdout';
  const own = identity(path);
  return (['stdout', 'stderr'] as const).find((_, i) => inode(fstatSync(i + 1)) === own);
}

export const takesStdout = (path: string | undefined): boolean =>
  path !== undefined && streamOf(path) === 'stdout';

function checkWritable(path: string): void {
  if (path === '') throw new InputError('the name of an output is empty');
  let isFolder: boolean;
  try {
    const found = statSync(path, { throwIfNoEntry: false });
    isFolder = found?.isDirectory() ?? path.endsWith(sep);
    accessSync(found ? path : dirname(destination(path)) + sep, constants.W_OK);
  } catch (error) {
    throw cannotWrite(path, error as Error);
  }
  if (isFolder) throw cannotWrite(path, { code: 'EISDIR' });
}

/**
 * Refuses, before the work starts, an output that could not be written or would replace another file of the run.
 * @param onStdout What the command itself prints on stdout, if no output may go there as well.
 */
export function checkOutputs({ reads, writes }: Files, onStdout?: string): void {
  const taken = new Set(reads.filter((path) => path !== undefined).map(identity));
  for (const path of writes.filter((output) => output !== undefined)) {
    if (onStdout !== undefined && takesStdout(path))
      throw new InputError(`${path}: stdout is taken by ${onStdout}: name a file`);
    if (streamOf(path) === undefined) checkWritable(path);
    const own = path === '-' ? inode(fstatSync(1)) : identity(path);
    if (own !== undefined && taken.has(own))
      throw new InputError(`${path}: this run reads or writes that file already`);
    taken.add(own);
  }
}
