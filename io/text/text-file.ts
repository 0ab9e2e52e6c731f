import { isAscii } from 'node:buffer';
import { statSync } from 'node:fs';
import { CodePageCheck, decodeBytes, utf16Of } from './encodings.js';
import { printable, REASONS } from './error-messages.js';
import { PIECE_BYTES, storedPieces } from './file-bytes.js';
import { gunzipped, isGzip } from './gzip.js';
import { InputError } from './input-error.js';
import { HAS_NUL, whyNotText } from './magic-numbers.js';
import { parseNumber } from './numbers.js';

/** The longest line: more than a bacterial genome, and little enough to split into words. */
export const MAX_LINE = 2 ** 24;
/** The longest line in a file that our own programs wrote. They write a line from a string, so this is nearly V8's longest string. */
const MAX_STORED_LINE = 2 ** 29 - 2 * PIECE_BYTES;
/** The largest file that may be held in memory. */
export const MAX_BYTES = 2 ** 27;
/** A streamed file may expand by this factor beyond `MAX_BYTES`. Real graphs and matrices expand by about ten. */
const MAX_EXPANSION = 100;
export const MAX_LINES = 2_000_000;
/** How far down a header or a banner is looked for. */
export const MAX_TITLE_LINES = 10;

/** A line that is not blank, without its ending and trailing white space. */
export interface Line {
  /** The line's number in the file, from 1. */
  readonly number: number;
  readonly text: string;
}

/** How a format writes comments, and whether names that differ only in case are the same. */
export interface Syntax {
  readonly comment: RegExp;
  readonly ignoresCase: boolean;
}

/** Like `Syntax`, for a reader that makes its own check of code pages. */
export interface LineRules extends Pick<CodePageCheck, 'ambiguity'>, Pick<Syntax, 'comment'> {}

/** Some of a file's text. If it `isBytes`, it has a character for each byte, and is still to be decoded. */
interface TextPiece {
  readonly text: string;
  readonly isBytes: boolean;
  readonly last: boolean;
}

export const LINE_ENDING = /\r\r\n|\r\n|\r|\n/;

/** The most bytes that gzip may expand a streamed file to. */
export const expansionLimit = (storedBytes: number): number => MAX_BYTES + MAX_EXPANSION * storedBytes;

/** A fault of one line. Its parts are for a reader that does not yet know how many lines come before its own. */
export class LineError extends InputError {
  constructor(
    path: string,
    readonly line: number,
    readonly reason: string,
  ) {
    super(`${path}:${line}: ${printable(reason)}`);
  }
}

/**
 * The layer under every reader. It reads UTF-8, UTF-16 and Windows-1252, with or without a byte-order mark and with
 * any line ending, plain or gzipped, a piece at a time, and says where a fault is.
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

  /** The length of the text, once it is expanded. */
  get bytes(): number {
    return this.bytesUpTo(Infinity);
  }

  /**
   * The length of the expanded text, but at most `enough`. The length that gzip records cannot be trusted, so the file is expanded
   * that far.
   */
  bytesUpTo(enough: number): number {
    if (!this.isCompressed) return Math.min(this.storedBytes, enough);
    let bytes = 0;
    for (const { length } of this.pieces()) if ((bytes += length) >= enough) return enough;
    return bytes;
  }

  get isUtf16(): boolean {
    const [{ isUtf16 }] = this.textPieces();
    return isUtf16;
  }

  /** @param where The line at fault, if one is. */
  fail(where: Pick<Line, 'number'> | undefined, cause: string): never {
    throw where
      ? new LineError(this.path, where.number, cause)
      : new InputError(`${this.path}: ${printable(cause)}`);
  }

  warning(where: Pick<Line, 'number'>, text: string): string {
    return `${this.path}:${where.number}: warning: ${printable(text)}`;
  }

  /** Parses a field that must be a finite number. */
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
      for (const chunk of this.textPieces()) if (chunk) break;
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
  lines(syntax?: Syntax | LineRules): Generator<Line, void> {
    return this.linesOf(this.textPieces(), 0, syntax);
  }

  /**
   * Like `lines`, for the bytes of some whole lines, which must not be UTF-16.
   * @param before How many lines come before them.
   */
  linesIn(bytes: Buffer, before: number, rules?: LineRules): Generator<Line, void> {
    return this.linesOf(
      [{ text: bytes.toString('latin1'), isBytes: !isAscii(bytes), last: true }],
      before,
      rules,
    );
  }

  private *linesOf(
    textPieces: Iterable<TextPiece>,
    number: number,
    syntax?: Syntax | LineRules,
  ): Generator<Line, void> {
    const codePageCheck = syntax && ('ambiguity' in syntax ? syntax : new CodePageCheck(syntax.ignoresCase));
    let count = 0;
    let [rest, held] = ['', ''];
    let restIsBytes = false;
    const maxLine = this.use === 'stored' ? MAX_STORED_LINE : MAX_LINE;
    for (const { text, isBytes, last } of textPieces) {
      if (text.includes('\0')) this.fail(undefined, HAS_NUL);
      // CRs at the end may be the start of one line ending.
      const all: string = held + text;
      held = last ? '' : (/\r*$/.exec(all.slice(-2))?.[0] ?? '');
      // Splitting at a string is faster than at a pattern.
      const ending = all.includes('\r') ? LINE_ENDING : '\n';
      const pieces = all.slice(0, all.length - held.length).split(ending);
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
        const ambiguity = hasBytes ? codePageCheck?.ambiguity(number, line, isLegacy) : undefined;
        if (ambiguity !== undefined) this.fail({ number }, `${ambiguity}: save the file as UTF-8`);
        line = line.trimEnd();
        if (line === '') continue;
        if (++count > MAX_LINES && this.use === 'held')
          this.fail({ number }, `there are more than ${MAX_LINES} lines`);
        yield { number, text: line };
      }
    }
  }

  private *textPieces(): Generator<TextPiece & { isUtf16: boolean }, void> {
    let decoder: InstanceType<typeof TextDecoder> | undefined;
    let isFirst = true;
    for (const bytes of this.pieces()) {
      if (isFirst) {
        const cause = whyNotText(bytes);
        if (cause !== undefined) this.fail(undefined, cause);
        const utf16 = utf16Of(bytes);
        if (utf16 !== undefined) decoder = new TextDecoder(utf16, { fatal: true });
        isFirst = false;
      }
      const text = this.attempt(() => decoder?.decode(bytes, { stream: true }) ?? bytes.toString('latin1'));
      yield { text, isBytes: !decoder && !isAscii(bytes), isUtf16: decoder !== undefined, last: false };
    }
    const text = this.attempt(() => decoder?.decode() ?? '');
    yield { text, isBytes: false, isUtf16: decoder !== undefined, last: true };
  }

  get storedBytes(): number {
    return this.attempt(() => statSync(this.path).size);
  }

  /** Whether the file is gzip. Our own programs append to the files that they store, so those are never compressed. */
  private get isCompressed(): boolean {
    if (this.use === 'stored' || !this.attempt(() => statSync(this.path).isFile())) return false;
    return this.attempt(() => firstOf(1, storedPieces(this.path, 0)).some(isGzip));
  }

  private *pieces(): Generator<Buffer, void> {
    const size = this.storedBytes;
    if (this.use === 'held' && size > MAX_BYTES)
      this.fail(undefined, `it is larger than ${MAX_BYTES / 2 ** 20} MiB`);
    const most = this.use === 'held' ? MAX_BYTES : expansionLimit(size);
    const stored = storedPieces(this.path, size);
    yield* this.attemptSteps(this.isCompressed ? gunzipped(stored, most) : stored);
  }

  /** Like `attempt`, for all the steps of a generator. */
  *attemptSteps<T, Result>(steps: Generator<T, Result>): Generator<T, Result> {
    try {
      return yield* steps;
    } catch (error) {
      if (error instanceof InputError) throw error;
      return this.failFor(error as Error);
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
