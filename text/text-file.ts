import { isAscii } from 'node:buffer';
import { closeSync, constants, openSync, readSync, statSync } from 'node:fs';
import { InputError } from './input-error.js';
import { decodeBytes, Spellings, utf16Of } from './encodings.js';
import { parseNumber } from './numbers.js';

const CHUNK_BYTES = 2 ** 20;
/** More than a bacterial genome on one line, and little enough to split into words. */
export const MAX_LINE = 2 ** 24;
/** Nearly the longest string, which is what a line is written from. */
const MAX_STORED_LINE = 2 ** 29 - 2 * CHUNK_BYTES;
/** For a file that is held in memory. */
export const MAX_BYTES = 2 ** 27;
export const MAX_LINES = 2_000_000;
/** How far down a header or a banner is looked for. */
export const MAX_TITLE_LINES = 10;
const MAX_CAUSE = 600;

/** A line that is not blank, without its ending and trailing white space. */
export interface Line {
  /** From 1. */
  readonly number: number;
  readonly text: string;
}

/** How a format is written in which equal names mean the same thing. */
export interface Syntax {
  readonly comment: RegExp;
  readonly ignoresCase: boolean;
}

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EISDIR: 'it is a folder, not a file',
  EACCES: 'permission to read it was denied',
  ESPIPE: 'it is a pipe: save it to a file first',
  Z_BUF_ERROR: 'it is compressed with gzip, and cut short',
  Z_DATA_ERROR: 'it is compressed with gzip, and damaged',
  ERR_ENCODING_INVALID_ENCODED_DATA: 'it starts as UTF-16, but is damaged or cut short',
};

/** A cause may hold names from the file, which must not flood a terminal or drive it. */
function printable(cause: string): string {
  const brief =
    cause.length > MAX_CAUSE ? `${cause.slice(0, MAX_CAUSE / 2)}...${cause.slice(-MAX_CAUSE / 2)}` : cause;
  return brief.replace(/\p{Cc}/gu, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/**
 * The layer under every reader. It reads UTF-8, UTF-16 and Windows-1252, with or without a byte-order mark and with
 * any line ending, a piece at a time, and says where a fault is.
 */
export class TextFile {
  /**
   * @param use A reader that streams keeps no lines, and so takes a file of any size. What our own programs stored must always
   * open, so it may have longer lines too.
   */
  constructor(
    readonly path: string,
    private readonly use: 'held' | 'streamed' | 'stored' = 'held',
  ) {}

  get bytes(): number {
    return this.attempt(() => statSync(this.path).size);
  }

  get isUtf16(): boolean {
    const [{ isUtf16 }] = this.chunks();
    return isUtf16;
  }

  /** @param where The line at fault, if one is. */
  fail(where: Pick<Line, 'number'> | undefined, cause: string): never {
    throw new InputError(`${this.path}${where ? `:${where.number}` : ''}: ${printable(cause)}`);
  }

  warning(where: Line, text: string): string {
    return `${this.path}:${where.number}: warning: ${printable(text)}`;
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

  /** @param syntax If given, comments are cut off, and names that depend on a guess at the code page are refused. */
  *lines(syntax?: Syntax): Generator<Line, void> {
    const spellings = syntax && new Spellings(syntax.ignoresCase);
    let [number, count] = [0, 0];
    let [rest, held] = ['', ''];
    let restIsBytes = false;
    const maxLine = this.use === 'stored' ? MAX_STORED_LINE : MAX_LINE;
    for (const { text, isBytes, last } of this.chunks()) {
      if (text.includes('\0')) this.fail(undefined, 'this is not a text file, or it is compressed');
      // CRs at the end may be the start of one line ending.
      const all: string = held + text;
      held = last ? '' : (/\r*$/.exec(all.slice(-2))?.[0] ?? '');
      const pieces = all.slice(0, all.length - held.length).split(/\r\r\n|\r\n|\r|\n/);
      pieces[0] = rest + pieces[0];
      if (pieces[0].length > maxLine)
        this.fail({ number: number + 1 }, `the line is longer than ${maxLine / 2 ** 20} MiB`);
      const hasBytes: boolean = isBytes || restIsBytes;
      restIsBytes = pieces.length > 1 ? isBytes : hasBytes;
      rest = last ? '' : (pieces.pop() ?? '');
      for (let line of pieces) {
        number++;
        let isLegacy = false;
        if (hasBytes) ({ text: line, isLegacy } = decodeBytes(line));
        // A byte-order mark can start any line of files that were joined, and DOS ends a file with Ctrl-Z.
        if (line.startsWith('\ufeff')) line = line.slice(1);
        if (line.endsWith('\x1a')) line = line.slice(0, -1);
        const comment = syntax === undefined ? -1 : line.search(syntax.comment);
        if (comment >= 0) line = line.slice(0, comment);
        const doubt = hasBytes ? spellings?.doubt(number, line, isLegacy) : undefined;
        if (doubt !== undefined) this.fail({ number }, `${doubt}: save the file as UTF-8`);
        line = line.trimEnd();
        if (line === '') continue;
        if (++count > MAX_LINES && this.use === 'held')
          this.fail({ number }, `there are more than ${MAX_LINES} lines`);
        yield { number, text: line };
      }
    }
  }

  /** A chunk that `isBytes` has a character for each byte, and is still to be decoded. */
  private *chunks(): Generator<{ text: string; isBytes: boolean; isUtf16: boolean; last: boolean }, void> {
    const size = this.bytes;
    if (this.use === 'held' && size > MAX_BYTES)
      this.fail(undefined, `it is larger than ${MAX_BYTES / 2 ** 20} MiB`);
    // A device has no size.
    const buffer = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, size + 1024));
    // Opening a named pipe would otherwise wait for a writer.
    const fd = this.attempt(() => openSync(this.path, constants.O_RDONLY | constants.O_NONBLOCK));
    try {
      let decoder: InstanceType<typeof TextDecoder> | undefined;
      for (let position = 0, last = false; !last;) {
        const bytes = buffer.subarray(
          0,
          this.attempt(() => readSync(fd, buffer, 0, buffer.length, position)),
        );
        const utf16 = position === 0 ? utf16Of(bytes) : undefined;
        if (utf16 !== undefined) decoder = new TextDecoder(utf16, { fatal: true });
        position += bytes.length;
        last = bytes.length === 0;
        const text = this.attempt(
          () => decoder?.decode(bytes, { stream: !last }) ?? bytes.toString('latin1'),
        );
        yield { text, isBytes: !decoder && !isAscii(bytes), isUtf16: decoder !== undefined, last };
      }
    } finally {
      closeSync(fd);
    }
  }

  /** Explains an error of the system. */
  failFor({ code = '', message = code }: Partial<NodeJS.ErrnoException>): never {
    return this.fail(undefined, REASONS[code] ?? message);
  }

  attempt<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      return this.failFor(error as Error);
    }
  }
}

/** Shows a piece of a user's file in a message: short, on one line, and with no control characters. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 37)}...` : text);
}

/** The first few of a file's lines or rows, without reading the rest. */
export function firstOf<T>(count: number, all: Iterable<T>): T[] {
  const first: T[] = [];
  for (const one of all) if (first.push(one) === count) break;
  return first;
}

/** The fields of a line that white space separates. */
export const words = ({ text }: Pick<Line, 'text'>): string[] => text.trim().split(/\s+/);
