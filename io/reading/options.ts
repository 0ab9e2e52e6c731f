import { checkOptions, show } from '../../lib/internal.js';

/** A record that a reader has left out. */
export interface BadRecord {
  /** The path that the reader was given, or `'stdin'`. */
  readonly file: string;
  /** The number of the record's first line, from 1. */
  readonly line: number;
  /** The record as it is written, without its last line end. */
  readonly text: string;
  /** What is wrong with the record. */
  readonly message: string;
}

/** Options of every reader. */
export interface ReadOptions {
  /** A name that `TextDecoder` knows, such as `'windows-1251'`. By default a file is UTF-8 or UTF-16, or else Windows-1252 with a warning. */
  encoding?: string | undefined;
  /**
   * This function gets each bad record, on the rank that meets it, and the read goes on without that record. By default a bad record
   * rejects the reader.
   */
  onBadRecord?: ((record: BadRecord) => unknown) | undefined;
}

function encodingNamed(label: string): string {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    throw new RangeError(
      `encoding must be one that TextDecoder knows, such as 'windows-1251', not ${show(label)}`,
    );
  }
}

/**
 * Checks the options that all readers have, and gives a copy in which `encoding` has its canonical name.
 * @param others The names of the options that only this reader has.
 */
export function checkedOptions<Options extends ReadOptions>(
  what: string,
  options: Options,
  others: readonly (keyof Options & string)[],
): Options {
  checkOptions(what, options, [...others, 'encoding', 'onBadRecord']);
  const { encoding, onBadRecord } = options;
  if (onBadRecord !== undefined && typeof onBadRecord !== 'function')
    throw new TypeError(`onBadRecord must be a function, not ${show(onBadRecord)}`);
  return encoding === undefined ? options : { ...options, encoding: encodingNamed(encoding) };
}

/** Whether a record starts with this line, which is given without its ending. */
export type RecordRule = (line: Uint8Array) => boolean;
