import { closeSync, openSync, readSync } from 'node:fs';

/** A file's bytes for a baseline, 256 KiB at a time, up to where `cut` says that whole records end. */
export function* chunks(
  path: string,
  cut = (bytes: Buffer): number => bytes.lastIndexOf(10) + 1,
): Generator<Buffer> {
  const fd = openSync(path, 'r');
  const memory = Buffer.allocUnsafe(2 ** 18);
  for (let kept = 0, count; (count = readSync(fd, memory, kept, memory.length - kept, null)) + kept > 0;) {
    const end = count === 0 ? kept : cut(memory.subarray(0, kept + count));
    yield memory.subarray(0, end);
    kept = memory.copy(memory, 0, end, kept + count);
  }
  closeSync(fd);
}
