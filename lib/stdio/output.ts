import { isatty, WriteStream } from 'node:tty';
import { createLineMemory, createOutputWords, LineWriter, SIZES, takeUnfinishedLine } from './line-writer.js';

type Callback = (error?: Error) => void;

const STREAMS = ['stdout', 'stderr'] as const;
/** These methods need nothing of a terminal's stream but its `write`, `columns` and `rows`. */
const TERMINAL_METHODS = [
  'clearLine',
  'clearScreenDown',
  'cursorTo',
  'moveCursor',
  'getColorDepth',
  'hasColors',
  'getWindowSize',
] as const;

/** What a rank is given for its stdout and stderr. */
export interface RankOutput {
  readonly words: Int32Array;
  readonly lines: SharedArrayBuffer[];
}

/** The launcher's side of its ranks' output. */
export class LauncherOutput {
  private readonly words = createOutputWords();
  private readonly ranks: RankOutput[] = [];
  private readonly terminals = STREAMS.filter((_, index) => isatty(index + 1));

  constructor() {
    this.measure();
    for (const name of this.terminals) process[name].on('resize', this.measure);
  }

  addRank(): RankOutput {
    const output = { words: this.words, lines: STREAMS.map(createLineMemory) };
    this.ranks.push(output);
    return output;
  }

  /** Call when the ranks have stopped. */
  close(): void {
    for (const name of this.terminals) process[name].off('resize', this.measure);
    for (const { lines } of this.ranks) {
      lines.forEach((memory, index) => {
        const line = takeUnfinishedLine(memory);
        // This writer has its own lock, since a rank may have been stopped holding the shared one. It ignores errors,
        // as the run has failed already.
        if (line.length > 0) new LineWriter(index + 1, createOutputWords(), memory, () => {}).flush(line);
      });
    }
  }

  private readonly measure = (): void => {
    for (const name of this.terminals)
      this.words.set([process[name].columns, process[name].rows], SIZES + 2 * STREAMS.indexOf(name));
  };
}

function outputError(stream: string, { code, message }: NodeJS.ErrnoException): Error {
  const reasons: Record<string, string> = { ENOSPC: 'the disk is full', EPIPE: 'its reader has gone' };
  const error = new Error(`${stream}: cannot be written: ${reasons[code ?? ''] ?? message}`);
  return Object.assign(error, { name: 'OutputError', code });
}

/** `console.log` listens too, but only once and only to ignore the error. */
const hasOwnListener = (stream: NodeJS.WriteStream): boolean =>
  stream.rawListeners('error').some((listener) => !('listener' in listener));

/** Takes over this worker's stdout and stderr. Gives a function that writes any unfinished lines. */
export function redirectOutput({ words, lines }: RankOutput, fail: (error: Error) => void): () => void {
  const writers = STREAMS.map((name, index) => {
    const stream = process[name];
    const writer = new LineWriter(index + 1, words, lines[index], (cause) => {
      if (cause.code === 'EPIPE' && hasOwnListener(stream)) stream.emit('error', cause);
      else fail(outputError(name, cause));
    });
    const write = (
      chunk: string | Uint8Array,
      second?: BufferEncoding | Callback,
      third?: Callback,
    ): boolean => {
      const [encoding, callback] = typeof second === 'function' ? [undefined, second] : [second, third];
      writer.write(typeof chunk === 'string' ? Buffer.from(chunk, encoding) : Buffer.from(chunk));
      if (callback) process.nextTick(callback);
      return true;
    };
    const define = (key: string, field: PropertyDescriptor): unknown =>
      Object.defineProperty(stream, key, { ...field, configurable: true });
    for (const [key, value] of Object.entries({ write, fd: index + 1, isTTY: writer.isTerminal }))
      define(key, { value, writable: true });
    if (!writer.isTerminal) return writer;
    for (const key of TERMINAL_METHODS)
      define(key, { value: Reflect.get(WriteStream.prototype, key), writable: true });
    ['columns', 'rows'].forEach((key, i) =>
      define(key, {
        get: () => words[SIZES + 2 * index + i],
        set: (value: unknown) => define(key, { value, writable: true }),
      }),
    );
    return writer;
  });
  return () => writers.forEach((writer) => writer.flush());
}
