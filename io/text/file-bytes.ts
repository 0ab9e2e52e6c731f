// A file's bytes, a piece at a time, with gzip undone. A piece is valid only until the next is asked for.
import { closeSync, constants, openSync, readSync } from 'node:fs';
import { createRequire } from 'node:module';
import type * as Pako from 'pako';
import { compressionOf } from './binary-kinds.js';

export const PIECE_BYTES = 2 ** 20;
/** For a file's start and for gzip, since a reader first looks at a few lines, several times over. */
const SMALL_PIECE_BYTES = 2 ** 16;
const GZIP_HEADER_BYTES = 10;
/** zlib's way to ask for the largest window, and for gzip's header and checksum. */
const GZIP_WINDOW_BITS = 15 + 16;

export function* storedPieces(path: string, size: number): Generator<Buffer, void> {
  // A device has no size.
  const buffer = Buffer.allocUnsafe(Math.min(PIECE_BYTES, size + 1024));
  // Opening a named pipe would otherwise wait for a writer.
  const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    for (let at = 0; ;) {
      const wanted = at === 0 ? SMALL_PIECE_BYTES : PIECE_BYTES - (at % PIECE_BYTES);
      const length = readSync(fd, buffer, 0, Math.min(wanted, buffer.length), at);
      if (length === 0) return;
      at += length;
      yield buffer.subarray(0, length);
    }
  } finally {
    closeSync(fd);
  }
}

export function isGzipped(path: string): boolean {
  const [start] = storedPieces(path, 0);
  return start !== undefined && start.length >= GZIP_HEADER_BYTES && compressionOf(start) === 'gzip';
}

/** With the code that Node's zlib gives the same fault. */
const fault = (code: string): Error => Object.assign(new Error(code), { code });

/** Reads all members, as `bgzip` and `cat` make several. Node's zlib cannot stream without an event loop, and pako can. */
export function* gunzipped(pieces: Iterable<Buffer>, mostBytes: number): Generator<Buffer, void> {
  // Only a program that meets gzip pays for loading it.
  const zlib = createRequire(import.meta.url)('pako') as typeof Pako;
  const stream = new zlib.ZStream();
  zlib.zlibInflateInit2(stream, GZIP_WINDOW_BITS);
  const output = Buffer.allocUnsafe(SMALL_PIECE_BYTES);
  Object.assign(stream, { output, next_out: 0, avail_out: output.length });
  let isInMember = false;
  let bytes = 0;
  for (const input of pieces) {
    Object.assign(stream, { input, next_in: 0, avail_in: input.length });
    while (stream.avail_in > 0) {
      // Zeros may pad a file to a whole block.
      if (!isInMember && input[stream.next_in] === 0) {
        stream.next_in++;
        stream.avail_in--;
        continue;
      }
      const status = zlib.zlibInflate(stream, zlib.Z_NO_FLUSH);
      isInMember = status === zlib.Z_OK;
      if (status === zlib.Z_STREAM_END) zlib.zlibInflateReset(stream);
      else if (!isInMember) throw fault('Z_DATA_ERROR');
      if (bytes + stream.next_out > mostBytes)
        throw new Error(`gzip expands it to more than the ${Math.floor(mostBytes / 2 ** 20)} MiB allowed`);
      if (stream.avail_out > 0) continue;
      yield output;
      bytes += output.length;
      Object.assign(stream, { next_out: 0, avail_out: output.length });
    }
  }
  if (isInMember) throw fault('Z_BUF_ERROR');
  if (stream.next_out > 0) yield output.subarray(0, stream.next_out);
}
