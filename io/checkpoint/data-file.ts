// A data file holds one rank's blocks. Each has three 32-bit words (its checksum, its structure's index, its length) and then its
// bytes.
import { closeSync, fstatSync, fsyncSync, openSync, readSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { TextFile } from '../text/text-file.js';

const HEADER = 12;

/** The checksum also covers the block's folder, file and offset, so that a block from anywhere else does not pass. */
const checksumOf = (place: string, header: Buffer, bytes: Uint8Array): number =>
  crc32(bytes.length > 0 ? bytes : '', crc32(header.subarray(4), crc32(place)));

export class DataWriter {
  size = 0;
  private readonly fd: number;

  constructor(
    folder: string,
    private readonly data: string,
    private readonly rank: number,
  ) {
    this.fd = openSync(join(folder, data, `${rank}`), 'wx');
  }

  add(structure: number, bytes: Uint8Array): void {
    if (!ArrayBuffer.isView(bytes) || bytes[Symbol.toStringTag] !== 'Uint8Array')
      throw new TypeError('A block of a checkpoint must be a Uint8Array');
    const header = Buffer.alloc(HEADER);
    header.writeUInt32LE(structure, 4);
    header.writeUInt32LE(bytes.length, 8);
    header.writeUInt32LE(checksumOf(`${this.data}/${this.rank}/${this.size}`, header, bytes));
    writeFileSync(this.fd, header);
    writeFileSync(this.fd, bytes);
    this.size += HEADER + bytes.length;
  }

  sync(): void {
    fsyncSync(this.fd);
  }

  close(): void {
    closeSync(this.fd);
  }
}

/** Yields the blocks that start in a range of a data file, after checking each. A block is valid until the next is asked for. */
export function* blocksIn(
  folder: string,
  data: string,
  rank: number,
  { size, start, end }: { size: number; start: number; end: number },
): Generator<{ structure: number; bytes: Uint8Array }, void> {
  const file = new TextFile(join(folder, data, `${rank}`));
  const damaged = (cause: string): never => file.fail(undefined, `the checkpoint is damaged: ${cause}`);
  const fd = file.attempt(() => openSync(file.path, 'r'));
  const read = (into: Buffer, at: number): Buffer => {
    for (let filled = 0; filled < into.length;)
      filled +=
        file.attempt(() => readSync(fd, into, filled, into.length - filled, at + filled)) ||
        damaged('the file ends early');
    return into;
  };
  try {
    const found = fstatSync(fd).size;
    if (found !== size) damaged(`the file has ${found} bytes, and had ${size}`);
    const header = Buffer.alloc(HEADER);
    let memory = Buffer.alloc(0);
    for (let at = 0, length; at < end; at += HEADER + length) {
      length = read(header, at).readUInt32LE(8);
      if (at + HEADER + length > size) damaged(`the block at byte ${at} is longer than the file`);
      if (at < start) continue;
      if (memory.length < length) memory = Buffer.allocUnsafeSlow(length + (length >>> 4));
      const bytes = read(memory.subarray(0, length), at + HEADER);
      if (header.readUInt32LE() !== checksumOf(`${data}/${rank}/${at}`, header, bytes))
        damaged(`the checksum of the block at byte ${at} is wrong`);
      yield { structure: header.readUInt32LE(4), bytes };
    }
  } finally {
    closeSync(fd);
  }
}
