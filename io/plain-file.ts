import { closeSync, openSync, readSync } from 'node:fs';
import { TextFile } from './text/text-file.js';
import { CHUNK_BYTES, Chunker, MAX_RECORD, TOO_LONG, wholeLines } from './chunker.js';
import { countLines, type Format, LINES, NEWLINE } from './formats.js';

/** A file in which any rank can read anywhere. Its reads are synchronous, so that a simulation replays. */
export class PlainFile {
  private readonly file: TextFile;
  private readonly fd: number;

  /** @param size What the first rank found. What is appended later is left out. */
  constructor(
    path: string,
    private readonly size: number,
  ) {
    this.file = new TextFile(path);
    this.fd = this.file.attempt(() => openSync(path, 'r'));
  }

  close(): void {
    closeSync(this.fd);
  }

  read(start: number, end: number): Buffer {
    const bytes = Buffer.allocUnsafe(Math.min(end, this.size) - start);
    for (let filled = 0; filled < bytes.length;) {
      const count = this.file.attempt(() =>
        readSync(this.fd, bytes, filled, bytes.length - filled, start + filled),
      );
      if (count === 0) this.file.fail(undefined, 'it has become shorter while it was being read');
      filled += count;
    }
    return bytes;
  }

  /** The number of the line that has an offset. It reads all before that, which only an error is worth. */
  lineAt(offset: number): number {
    let line = 1;
    for (let at = 0; at < offset; at += 2 ** 20)
      line += countLines(this.read(at, Math.min(offset, at + 2 ** 20)));
    return line;
  }

  /** The first start of a line at or after an offset above 0, or the end. */
  lineStart(offset: number): number {
    for (let at = offset - 1; at < this.size; at += CHUNK_BYTES) {
      const newline = this.read(at, at + CHUNK_BYTES).indexOf(NEWLINE);
      if (newline >= 0) return at + newline + 1;
    }
    return this.size;
  }

  /** The first start of a record at or after the start of a line, or the end. */
  recordStart<Head>(format: Format<Head>, head: Head, line: number, isInside: boolean): number {
    for (let length = CHUNK_BYTES; length <= 2 * MAX_RECORD; length *= 2) {
      const isAll = line + length >= this.size;
      const bytes = this.read(line, line + length);
      const found = format.firstStart(isAll ? bytes : wholeLines(bytes), head, isInside);
      if (found >= 0) return line + found;
      if (isAll) return this.size;
    }
    // The rank that has this record's start can say where that is.
    return this.size;
  }

  /** The records from the start of one up to that of another, each chunk with its offset. */
  *chunks<Head>(
    format: Format<Head>,
    head: Head,
    start: number,
    end: number,
  ): Generator<[Buffer, number], void> {
    const chunker = new Chunker(format, head);
    let offset = start;
    for (let at = start; at < end; at += CHUNK_BYTES) {
      const chunk = chunker.add(this.read(at, Math.min(end, at + CHUNK_BYTES)));
      if (chunk !== undefined) yield [chunk, offset];
      offset += chunk?.length ?? 0;
      if (chunker.length > MAX_RECORD) this.file.fail({ number: this.lineAt(offset) }, TOO_LONG);
    }
    if (chunker.length > 0) yield [chunker.rest(), offset];
  }

  lines(start: number, end: number): Iterable<[Buffer, number]> {
    return this.chunks(LINES, undefined, start, end);
  }
}
