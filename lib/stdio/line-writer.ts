import { writeSync } from 'node:fs';
import { isatty } from 'node:tty';

const NEWLINE = 10;
/** A line longer than this is written in pieces. */
const MAX_PENDING = 2 ** 20;
/** For how many milliseconds others wait for a rank to finish a line that it has begun on a terminal. */
const OPEN_LINE_WAIT = 50;

// The words that all ranks share.
/** The lock that is held during a write, since a pipe may split a long one. */
const LOCK = 0;
/** This word is 1 while a line on a terminal is unfinished. */
const OPEN_LINE = 1;
/** The terminal's size, for stdout and then for stderr. */
export const SIZES = 2;

export const createOutputWords = (): Int32Array => new Int32Array(new SharedArrayBuffer(4 * (SIZES + 4)));

/**
 * Makes memory for a length and the bytes of an unfinished line. It is shared, so that the line outlives a rank that is
 * stopped.
 */
export const createLineMemory = (): SharedArrayBuffer => new SharedArrayBuffer(4 + MAX_PENDING);

/**
 * Writes a stream's whole lines straight to a file descriptor. A worker's own streams go through the main thread,
 * stall while the worker blocks, are lost when it is ended, and keep no order between workers.
 */
export class LineWriter {
  readonly isTerminal: boolean;
  private readonly length: Int32Array;
  private readonly pending: Uint8Array;
  private hasOpenLine = false;

  /** @param onLoss Told of a failed write, which `console.log` would swallow if it were thrown. */
  constructor(
    private readonly fd: number,
    private readonly words: Int32Array,
    memory: SharedArrayBuffer,
    private readonly onLoss: (cause: NodeJS.ErrnoException) => void,
  ) {
    this.isTerminal = isatty(fd);
    this.length = new Int32Array(memory, 0, 1);
    this.pending = new Uint8Array(memory, 4);
  }

  write(bytes: Uint8Array): void {
    if (this.isTerminal) return this.show(bytes);
    const { length } = this;
    let whole = bytes.lastIndexOf(NEWLINE) + 1;
    if ((whole > 0 ? 0 : length[0]) + bytes.length - whole > MAX_PENDING) whole = bytes.length;
    if (whole > 0) this.flush(bytes.subarray(0, whole));
    this.pending.set(bytes.subarray(whole), length[0]);
    length[0] += bytes.length - whole;
  }

  /** Writes the unfinished line, and then `more`. */
  flush(more: Uint8Array = new Uint8Array(0)): void {
    const [length] = this.length;
    this.length[0] = 0;
    if (length + more.length > 0)
      this.emit(length === 0 ? more : Buffer.concat([this.pending.subarray(0, length), more]));
  }

  /** A prompt or a progress bar must appear at once, so on a terminal it is the others who wait for the line's end. */
  private show(bytes: Uint8Array): void {
    const { words } = this;
    if (bytes.length === 0) return;
    if (!this.hasOpenLine) {
      while (
        Atomics.exchange(words, OPEN_LINE, 1) === 1 &&
        Atomics.wait(words, OPEN_LINE, 1, OPEN_LINE_WAIT) !== 'timed-out'
      );
    }
    this.emit(bytes);
    this.hasOpenLine = bytes.at(-1) !== NEWLINE;
    if (this.hasOpenLine) return;
    Atomics.store(words, OPEN_LINE, 0);
    Atomics.notify(words, OPEN_LINE);
  }

  private emit(bytes: Uint8Array): void {
    const { words } = this;
    while (Atomics.compareExchange(words, LOCK, 0, 1) !== 0) Atomics.wait(words, LOCK, 1);
    let failure: Error | undefined;
    try {
      for (let at = 0; at < bytes.length;) at += this.writeSome(bytes, at);
    } catch (error) {
      failure = error as Error;
    }
    Atomics.store(words, LOCK, 0);
    Atomics.notify(words, LOCK, 1);
    if (failure !== undefined) this.onLoss(failure);
  }

  private writeSome(bytes: Uint8Array, at: number): number {
    try {
      return writeSync(this.fd, bytes, at);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      Atomics.wait(this.words, LOCK, 1, 1);
      return 0;
    }
  }
}

/** Takes the unfinished line of a rank that was stopped, for the launcher to write. */
export function takeUnfinishedLine(memory: SharedArrayBuffer): Uint8Array {
  return new Uint8Array(memory, 4, Atomics.exchange(new Int32Array(memory, 0, 1), 0, 0)).slice();
}
