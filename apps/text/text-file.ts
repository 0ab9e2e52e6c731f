import { isAscii, isUtf8 } from 'node:buffer';
import { closeSync, openSync, readSync } from 'node:fs';
import { InputError } from '../command/input-error.js';
import { parseNumber } from './numbers.js';

const CHUNK_BYTES = 2 ** 20;
/** Far more than a genome's line in a FASTA file needs, and less than a string can hold. */
const MAX_LINE = 2 ** 28;

/** A line that is not blank, without its ending and trailing white space. */
export interface Line {
  /** From 1. */
  readonly number: number;
  readonly text: string;
}

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder, not a file',
  EACCES: 'permission to read it was denied',
};

/** UTF-16 shows by its byte-order mark, or else by the zero bytes of its first characters. */
function utf16Of(start: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  const [a, b, c = a, d = b] = start;
  if ((a === 0xff && b === 0xfe) || (a > 0 && b === 0 && c > 0 && d === 0)) return 'utf-16le';
  if ((a === 0xfe && b === 0xff) || (a === 0 && b > 0 && c === 0 && d > 0)) return 'utf-16be';
  return undefined;
}

/** Takes a line that was read bytewise. Numbers are the same in every code page, so a wrong guess harms only names. */
function decodeBytes(line: string): string {
  const bytes = Buffer.from(line, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : new TextDecoder('windows-1252').decode(bytes);
}

/**
 * The layer under every reader. It reads UTF-8, UTF-16 and Windows-1252, with or without a byte-order mark and with
 * any line ending, a piece at a time, and says where a fault is.
 */
export class TextFile {
  constructor(readonly path: string) {}

  /** @param where The line at fault, if one is. */
  fail(where: Line | undefined, cause: string): never {
    throw new InputError(`${this.path}${where ? `:${where.number}` : ''}: ${cause}`);
  }

  /** A field that must be a finite number. */
  number(line: Line, field: string | undefined, what: string): number {
    if (field === undefined || field === '') this.fail(line, `${what} is missing`);
    const value = parseNumber(field);
    if (!Number.isFinite(value)) this.fail(line, `${what} must be a finite number, not ${quote(field)}`);
    return value;
  }

  integer(line: Line, field: string | undefined, what: string, least: number, most: number): number {
    const value = this.number(line, field, what);
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    return this.fail(
      line,
      `${what} must be a whole number from ${least} to ${most}, not ${quote(field ?? '')}`,
    );
  }

  /** Why the file cannot be read, if it cannot. */
  obstacle(): string | undefined {
    try {
      for (const chunk of this.chunks()) if (chunk) break;
      return undefined;
    } catch (error) {
      return (error as Error).message.slice(this.path.length + 2);
    }
  }

  /** The first line, which tells a file's format. */
  firstLine(): Line {
    for (const line of this.lines()) return line;
    return this.fail(undefined, 'the file is empty');
  }

  *lines(): Generator<Line, void> {
    let number = 0;
    let rest = '';
    let restIsDecoded = true;
    for (const { text, decoded, last } of this.chunks()) {
      if (text.includes('\0')) this.fail(undefined, 'this is not a text file, or it is compressed');
      // A CR at the end may be half of a CRLF.
      const all: string = rest + text;
      const held = !last && all.endsWith('\r') ? '\r' : '';
      const pieces = (held ? all.slice(0, -1) : all).split(/\r\r\n|\r\n|\r|\n/);
      const bytewise: boolean = !decoded || !restIsDecoded;
      rest = last ? '' : `${pieces.pop()}${held}`;
      restIsDecoded = !bytewise || rest === '';
      if (rest.length > MAX_LINE)
        this.fail({ number: number + 1, text: '' }, 'the line is longer than 256 MiB');
      for (const piece of pieces) {
        // A byte-order mark can start any line of files that were joined, and DOS ends a file with Ctrl-Z.
        let line = bytewise ? decodeBytes(piece) : piece;
        if (line.startsWith('\ufeff')) line = line.slice(1);
        line = (line.endsWith('\x1a') ? line.slice(0, -1) : line).trimEnd();
        number++;
        if (line !== '') yield { number, text: line };
      }
    }
  }

  private *chunks(): Generator<{ text: string; decoded: boolean; last: boolean }, void> {
    const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
    const fd = this.attempt(() => openSync(this.path, 'r'));
    try {
      let decoder: InstanceType<typeof TextDecoder> | undefined;
      for (let position = 0, last = false; !last;) {
        const bytes = buffer.subarray(
          0,
          this.attempt(() => readSync(fd, buffer, 0, CHUNK_BYTES, position)),
        );
        const utf16 = position === 0 ? utf16Of(bytes) : undefined;
        if (utf16 !== undefined) decoder = new TextDecoder(utf16);
        position += bytes.length;
        last = bytes.length === 0;
        if (decoder) yield { text: decoder.decode(bytes, { stream: !last }), decoded: true, last };
        else yield { text: bytes.toString('latin1'), decoded: isAscii(bytes), last };
      }
    } finally {
      closeSync(fd);
    }
  }

  private attempt<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      const { code = '', message } = error as NodeJS.ErrnoException;
      return this.fail(
        undefined,
        code === 'ESPIPE' ? 'it is a pipe: save it to a file first' : (REASONS[code] ?? message),
      );
    }
  }
}

/** Shows a piece of a user's file in a message: short, on one line, and with no control characters. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 37)}...` : text);
}

/** The fields of a line that white space separates. */
export const words = ({ text }: Pick<Line, 'text'>): string[] => text.trim().split(/\s+/);
