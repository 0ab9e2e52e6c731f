// How a read reports bad records and warns of guesses.
import { printable } from '../text/error-messages.js';
import { TextFile } from '../text/text-file.js';
import type { ReadOptions } from './options.js';
import type { RecordChunk } from './record-format.js';

/** A read gives each kind of warning for at most this many files. */
const MAX_WARNINGS = 5;

/** The record that a reader is at: its chunk, and the index of its first line in that chunk. */
export interface RecordPosition {
  readonly chunk: RecordChunk<unknown>;
  readonly lineIndex: number;
}

export class Diagnostics {
  /** For each kind of warning, the files that have had it. */
  private readonly warned = new Map<string, Set<string>>();

  constructor(private readonly onBadRecord: ReadOptions['onBadRecord']) {}

  /**
   * Passes a bad record to `onBadRecord`, or throws if the user has given none.
   * @param index The index of the record's first line in the chunk.
   */
  async reportBadRecord(
    { path, line }: RecordChunk<unknown>,
    index: number,
    text: string,
    cause: string,
  ): Promise<void> {
    const number = line() + index;
    if (this.onBadRecord === undefined) new TextFile(path).fail({ number }, cause);
    await this.onBadRecord?.({ file: path, line: number, text, message: printable(cause) });
  }

  /** Warns once for each kind and file. The line is a function, since finding its number may read the file. */
  warn(kind: string, path: string, line: () => number, text: string): void {
    const files = this.warned.get(kind) ?? new Set();
    if (files.has(path) || files.size === MAX_WARNINGS) return;
    this.warned.set(kind, files.add(path));
    const last = files.size === MAX_WARNINGS ? '. Further files like this get no warning' : '';
    console.warn(new TextFile(path).warning({ number: line() }, text + last));
  }
}

/** Puts the record's file and line before the message of an error from the user's function. The error keeps its class and its stack. */
export function addLocation(error: unknown, { chunk, lineIndex }: RecordPosition): unknown {
  if (!(error instanceof Error) || error.name === 'InputError') return error;
  const { message, stack } = error;
  const located = `${chunk.path}:${chunk.line() + lineIndex}: ${message}`;
  Reflect.defineProperty(error, 'message', { value: located, configurable: true, writable: true });
  if (message !== '')
    Reflect.set(
      error,
      'stack',
      stack?.replace(message, () => located),
    );
  return error;
}
