import { createReadStream, fstatSync } from 'node:fs';
import { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { isatty, ReadStream } from 'node:tty';

/** Opens stdin as the kind of stream that Node makes for a main thread. */
function openStdin(): Readable {
  const found = fstatSync(0);
  // Bun cannot make a socket of a descriptor.
  if (process.versions.bun || !(isatty(0) || found.isFIFO() || found.isSocket()))
    return createReadStream('', { fd: 0, autoClose: false });
  const options = { fd: 0, readable: true, writable: false, manualStart: true };
  const stream = isatty(0) ? new ReadStream(0) : new Socket(options);
  // Input that nothing reads wakes nothing, and must not hide a deadlock.
  stream.on('pause', () => stream.listenerCount('readable') === 0 && stream.unref());
  stream.on('resume', () => stream.ref());
  stream.on('newListener', (event) => event === 'readable' && stream.ref());
  return stream;
}

/**
 * Gives this worker the process's stdin, which is left alone until it is used.
 * @param onUse Called whenever the program reaches for it, as it does after writing a prompt.
 */
export function inheritStdin(onUse: () => void): void {
  let stream: Readable | undefined;
  Object.defineProperty(process, 'stdin', {
    configurable: true,
    enumerable: true,
    get() {
      onUse();
      return (stream ??= Object.defineProperty(openStdin(), 'fd', { value: 0, writable: true }));
    },
  });
}
