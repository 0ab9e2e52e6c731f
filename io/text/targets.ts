// Where a writer puts its bytes. A file appears whole or not at all.
import {
  closeSync,
  fchmodSync,
  fsyncSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { checkOutputs, destination, streamOf } from './outputs.js';

export interface Target {
  write(bytes: Uint8Array): void;
  commit(): void;
  /** It never throws. */
  abandon(): void;
}

/** A new file beside the old one, which takes its place in one step. */
function replacing(path: string, mode: number | undefined): Target {
  const draft = join(dirname(path), `.multipol-${crypto.randomUUID()}`);
  let fd: number | undefined = openSync(draft, 'wx', mode);
  const close = (): void => {
    const open = fd;
    fd = undefined;
    if (open !== undefined) closeSync(open);
  };
  return {
    write: (bytes) => writeFileSync(fd as number, bytes),
    commit() {
      if (mode !== undefined) fchmodSync(fd as number, mode);
      fsyncSync(fd as number);
      close();
      renameSync(draft, path);
    },
    abandon() {
      try {
        close();
      } catch {
        // The error that has led here says more.
      }
      rmSync(draft, { force: true });
    },
  };
}

/** @param flags With 'a' the bytes are added to the file as they come. */
export function openTarget(path: string, flags: 'w' | 'a' = 'w'): Target {
  checkOutputs({ reads: [], writes: [path] });
  // To open a redirected stream again would truncate its file, and write over what the stream itself writes.
  const stream = streamOf(path);
  if (stream !== undefined)
    return { write: (bytes) => void process[stream].write(bytes), commit() {}, abandon() {} };
  const found = statSync(path, { throwIfNoEntry: false });
  if (flags === 'w' && (found === undefined || found.isFile()))
    return replacing(destination(path), found && found.mode & 0o7777);
  // A pipe or a device cannot be replaced, and has nothing to lose.
  const fd = openSync(path, flags);
  return {
    write: (bytes) => writeFileSync(fd, bytes),
    commit: () => closeSync(fd),
    abandon: () => closeSync(fd),
  };
}
