import { writeSync } from 'node:fs';
import { isatty } from 'node:tty';

const NEWLINE = 10;
/** A line longer than this is written in pieces. */
const MAX_PENDING = 2 ** 20;

type Callback = (error?: Error) => void;

function outputError(stream: string, { code, message }: NodeJS.ErrnoException): Error {
  const error = new Error(
    `${stream}: cannot be written: ${code === 'ENOSPC' ? 'the disk is full' : message}`,
  );
  return Object.assign(error, { name: 'OutputError' });
}

/**
 * Writes a stream's whole lines straight to a file descriptor. A worker's own streams go through the main thread,
 * stall while the worker blocks, are lost when it is ended, and keep no order between workers.
 */
class LineWriter {
  private pending: Buffer[] = [];
  private pendingBytes = 0;

  /**
   * @param lock One word that all ranks share, since a pipe may split a long write.
   * @param onLoss Told of a failed write, which `console.log` would swallow if it were thrown.
   */
  constructor(
    private readonly fd: number,
    private readonly lock: Int32Array,
    private readonly onLoss: (cause: Error) => void,
  ) {}

  write(bytes: Buffer): void {
    const whole = bytes.lastIndexOf(NEWLINE) + 1;
    if (whole > 0) {
      this.pending.push(bytes.subarray(0, whole));
      this.flush();
    }
    if (whole < bytes.length) this.pending.push(bytes.subarray(whole));
    this.pendingBytes += bytes.length - whole;
    if (this.pendingBytes > MAX_PENDING) this.flush();
  }

  flush(): void {
    if (this.pending.length === 0) return;
    const { lock } = this;
    const bytes = Buffer.concat(this.pending);
    this.pending = [];
    this.pendingBytes = 0;
    while (Atomics.compareExchange(lock, 0, 0, 1) !== 0) Atomics.wait(lock, 0, 1);
    let failure: Error | undefined;
    try {
      for (let at = 0; at < bytes.length;) at += this.writeSome(bytes, at);
    } catch (error) {
      failure = error as Error;
    }
    Atomics.store(lock, 0, 0);
    Atomics.notify(lock, 0, 1);
    if (failure !== undefined) this.onLoss(failure);
  }

  private writeSome(bytes: Buffer, at: number): number {
    try {
      return writeSync(this.fd, bytes, at);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      // The reader has gone, as `head` does. Like `console.log`, carry on without it.
      if (code === 'EPIPE') return bytes.length - at;
      if (code !== 'EAGAIN') throw error;
      Atomics.wait(this.lock, 0, 1, 1);
      return 0;
    }
  }
}

/** Takes over this worker's stdout and stderr. Gives a function that writes any unfinished lines. */
export function redirectOutput(lock: Int32Array, fail: (error: Error) => void): () => void {
  const writers = [process.stdout, process.stderr].map((stream, index) => {
    const fd = index + 1;
    const writer = new LineWriter(fd, lock, (cause) =>
      fail(outputError(fd === 1 ? 'stdout' : 'stderr', cause)),
    );
    stream.isTTY = isatty(fd);
    stream.write = (
      chunk: string | Uint8Array,
      second?: BufferEncoding | Callback,
      third?: Callback,
    ): boolean => {
      const [encoding, callback] = typeof second === 'function' ? [undefined, second] : [second, third];
      writer.write(typeof chunk === 'string' ? Buffer.from(chunk, encoding) : Buffer.from(chunk));
      if (callback) process.nextTick(callback);
      return true;
    };
    return writer;
  });
  return () => writers.forEach((writer) => writer.flush());
}
