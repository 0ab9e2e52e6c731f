const LINE_FEED = 10;
const PIECE_LENGTH = 2 ** 16;
/** Each piece is a member of gzip, which cannot refer to an earlier one, so it is many times as long as gzip's window. */
const MEMBER_LENGTH = 2 ** 20;

/** Turns lines into the bytes of a file, a piece at a time. The outputs of several encoders may follow each other in one file. */
export class Encoder {
  lines = 0;
  private readonly isGzip: boolean;
  private text = '';
  private pieces: Uint8Array[] = [];
  private length = 0;
  private hasWritten = false;

  /**
   * @param name If it ends in `.gz`, the bytes are compressed.
   * @param write May keep what it is given, which is never empty.
   */
  constructor(
    name: string,
    private readonly write: (bytes: Uint8Array) => void,
  ) {
    this.isGzip = /\.gz$/i.test(name);
  }

  addLine(line: string): void {
    this.lines++;
    this.text += `${line}\n`;
    if (this.text.length >= PIECE_LENGTH) this.encode();
  }

  /** The caller may change the bytes afterwards. */
  addBytes(lines: Uint8Array, count = 1): void {
    this.lines += count;
    this.encode();
    this.add(Buffer.from(lines));
    if (lines.length > 0 && lines.at(-1) !== LINE_FEED) this.text = '\n';
  }

  end(): void {
    this.encode();
    // Even an empty file of gzip has a member.
    if (this.length > 0 || (this.isGzip && !this.hasWritten)) this.flush();
  }

  private encode(): void {
    if (this.text !== '') this.add(Buffer.from(this.text));
    this.text = '';
  }

  private add(bytes: Uint8Array): void {
    this.pieces.push(bytes);
    if ((this.length += bytes.length) >= (this.isGzip ? MEMBER_LENGTH : PIECE_LENGTH)) this.flush();
  }

  private flush(): void {
    const bytes = this.pieces.length === 1 ? this.pieces[0] : Buffer.concat(this.pieces);
    [this.pieces, this.length, this.hasWritten] = [[], 0, true];
    this.write(this.isGzip ? process.getBuiltinModule('node:zlib').gzipSync(bytes) : bytes);
  }
}
