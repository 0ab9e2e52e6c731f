import { closeSync, openSync, readSync, statSync } from 'node:fs';
import type { BytePieces } from '../text/file-bytes.js';
import { TextFile } from '../text/text-file.js';
import { chunksOf, MAX_RECORD, TOO_LONG, wholeLines } from './chunker.js';
import { countLines, LINE_FEED, type RecordFormat } from './record-format.js';

const WINDOW_BYTES = 2 ** 16;
const FINGERPRINT_BYTES = 256;

/** A file as rank 0 has found it. Bytes that are appended later are not read. */
export interface FileIdentity {
  readonly path: string;
  readonly size: number;
  /** A hash of the file's first and last bytes. Unlike an inode, the hash is the same for the copies that several machines may have. */
  readonly fingerprint?: number;
  /** The inode that this rank has seen under the path. */
  readonly inode?: bigint | undefined;
}

export const inodeOf = (path: string): bigint =>
  new TextFile(path).attempt(() => statSync(path, { bigint: true }).ino);

/** A file in which any rank can read anywhere. Its reads are synchronous, so that a simulation replays. */
export class PlainFile {
  private readonly file: TextFile;
  private readonly size: number;
  private readonly fd: number;
  /** The last offset that `lineAt` was asked for, and its line. */
  private counted = { offset: 0, line: 1 };

  constructor({ path, size, fingerprint, inode }: FileIdentity) {
    this.file = new TextFile(path);
    this.size = size;
    this.fd = this.file.attempt(() => openSync(path, 'r'));
    try {
      const isOther = inode !== undefined && inode !== inodeOf(path);
      if (isOther || (fingerprint !== undefined && fingerprint !== this.fingerprint()))
        this.file.fail(
          undefined,
          'it was replaced while it was being read, or the ranks see different files',
        );
    } catch (error) {
      this.close();
      throw error;
    }
  }

  static with<T>(found: FileIdentity, use: (file: PlainFile) => T): T {
    const file = new PlainFile(found);
    try {
      return use(file);
    } finally {
      file.close();
    }
  }

  close(): void {
    closeSync(this.fd);
  }

  fingerprint(): number {
    const ends = [0, Math.max(0, this.size - FINGERPRINT_BYTES)].map((at) =>
      this.read(at, at + FINGERPRINT_BYTES),
    );
    return Buffer.concat(ends).reduce((hash, byte) => Math.imul(hash ^ byte, 0x01000193), 1);
  }

  read(start: number, end: number, buffer?: Buffer): Buffer {
    const length = Math.min(end, this.size) - start;
    const bytes = buffer?.subarray(0, length) ?? Buffer.allocUnsafe(length);
    for (let filled = 0; filled < length;) {
      const count = this.file.attempt(() =>
        readSync(this.fd, bytes, filled, length - filled, start + filled),
      );
      if (count === 0) this.file.fail(undefined, 'it has become shorter while it was being read');
      filled += count;
    }
    return bytes;
  }

  /** The number of the line at an offset. Offsets must not decrease. All bytes since the last one are read, so only messages ask. */
  lineAt(offset: number): number {
    let { line } = this.counted;
    for (const piece of this.pieces(this.counted.offset, offset, WINDOW_BYTES)) line += countLines(piece);
    this.counted = { offset, line };
    return line;
  }

  /** The offset of the first line that starts at or after `offset`, which must be above 0, or the file's end. */
  lineStart(offset: number): number {
    let at = offset - 1;
    for (const piece of this.pieces(at, this.size, WINDOW_BYTES)) {
      if (piece.includes(LINE_FEED)) return at + piece.indexOf(LINE_FEED) + 1;
      at += piece.length;
    }
    return this.size;
  }

  /** The offset of the first record that starts at or after the line at the offset `line`, or the file's end. */
  recordStart<Head>(format: RecordFormat<Head>, head: Head, line: number, isInside: boolean): number {
    for (let length = WINDOW_BYTES; length <= 2 * MAX_RECORD; length *= 2) {
      const isAll = line + length >= this.size;
      const bytes = this.read(line, line + Math.min(length, MAX_RECORD + WINDOW_BYTES));
      const found = format.firstStart(isAll ? bytes : wholeLines(bytes), head, isInside);
      if (found >= 0) return Math.min(this.size, line + found);
      if (isAll) return this.size;
    }
    // The record is too long. The rank that has its start reports that, with the right line.
    return this.size;
  }

  /** Yields the lines between two line starts in windows, the last window first. Each is valid until the next is asked for. */
  *linesBackwards(start: number, end: number): Generator<Buffer, void> {
    for (let buffer = Buffer.allocUnsafe(WINDOW_BYTES); end > start;) {
      const from = Math.max(start, end - buffer.length);
      const bytes = this.read(from, end, buffer);
      const lines = from === start ? bytes : bytes.subarray(bytes.indexOf(LINE_FEED) + 1 || bytes.length);
      end -= lines.length;
      if (lines.length > 0) yield lines;
      else if (buffer.length > MAX_RECORD) this.file.fail({ number: this.lineAt(from) }, TOO_LONG);
      else buffer = Buffer.allocUnsafe(Math.min(2 * buffer.length, MAX_RECORD + 1));
    }
  }

  /** Yields the records between two record starts in chunks, each with its offset. */
  *chunks<Head>(
    format: RecordFormat<Head>,
    head: Head,
    start: number,
    end: number,
  ): Generator<[Buffer, number], void> {
    let offset = start;
    const refuse = (): never => this.file.fail({ number: this.lineAt(offset) }, TOO_LONG);
    for (const chunk of chunksOf(format, head, this.pieces(start, end, format.chunkBytes), refuse)) {
      yield [chunk, offset];
      offset += chunk.length;
    }
  }

  *pieces(start: number, end: number, most: number): BytePieces {
    const buffer = Buffer.allocUnsafe(Math.min(most, end - start));
    for (let at = start; at < end; at += most) yield this.read(at, Math.min(end, at + most), buffer);
  }
}
