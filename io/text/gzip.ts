import type * as Pako from 'pako';
import { dependency } from '../../lib/installation/package-file.js';
import type { BytePieces } from './file-bytes.js';
import { compressionOf } from './magic-numbers.js';

const OUTPUT_BYTES = 2 ** 16;
const HEADER_BYTES = 10;
/** zlib's way to ask for the largest window, and for gzip's header and checksum. */
const GZIP_WINDOW_BITS = 15 + 16;
/** The header of a member of BGZF, in hexadecimal. It has the extra field BC. */
const BGZF = /^1f8b0804.{12}060042430200/;
const BGZF_HEADER_BYTES = 16;

export const isGzip = (start: Buffer): boolean =>
  start.length >= HEADER_BYTES && compressionOf(start) === 'gzip';

/** Makes an error with the code that Node's zlib gives the same fault. */
const fault = (code: string): Error => Object.assign(new Error(code), { code });

/**
 * Reads all members, as `bgzip` and `cat` make several. Node's zlib cannot stream without an event loop, which neither a synchronous
 * reader nor a simulation's clock can wait for, and pako can.
 */
export function* gunzipped(pieces: Iterable<Buffer>, maxExpandedBytes = Infinity): BytePieces {
  // Only a program that meets gzip pays for loading it.
  const zlib = dependency<typeof Pako>('pako');
  const stream = new zlib.ZStream();
  zlib.zlibInflateInit2(stream, GZIP_WINDOW_BITS);
  const output = Buffer.allocUnsafe(OUTPUT_BYTES);
  Object.assign(stream, { output, next_out: 0, avail_out: output.length });
  let [isInMember, isEnded] = [false, true];
  let [bytes, bytesBeforeMember] = [0, 0];
  let header = '';
  function* emptyOutput(): BytePieces {
    yield output.subarray(0, stream.next_out);
    bytes += stream.next_out;
    Object.assign(stream, { next_out: 0, avail_out: output.length });
  }
  for (const input of pieces) {
    if (input.length === 0 && stream.next_out > 0) yield* emptyOutput();
    if (input.length === 0) yield input;
    Object.assign(stream, { input, next_in: 0, avail_in: input.length });
    while (stream.avail_in > 0) {
      // Zeros may pad a member to a whole block.
      if (!isInMember && input[stream.next_in] === 0) {
        stream.next_in++;
        stream.avail_in--;
        continue;
      }
      const from = stream.next_in;
      const status = zlib.zlibInflate(stream, zlib.Z_NO_FLUSH);
      const expanded = bytes + stream.next_out;
      header += input.toString(
        'hex',
        from,
        Math.min(stream.next_in, from + BGZF_HEADER_BYTES - header.length / 2),
      );
      isInMember = status === zlib.Z_OK;
      if (status === zlib.Z_STREAM_END) {
        // BGZF ends with an empty member, so that a file which is cut between two members can be told from a whole one.
        isEnded = expanded === bytesBeforeMember || !BGZF.test(header);
        [header, bytesBeforeMember] = ['', expanded];
        zlib.zlibInflateReset(stream);
      } else if (!isInMember) throw fault('Z_DATA_ERROR');
      if (expanded > maxExpandedBytes)
        throw new Error(
          `gzip expands it to more than the ${Math.floor(maxExpandedBytes / 2 ** 20)} MiB allowed`,
        );
      if (stream.avail_out === 0) yield* emptyOutput();
    }
  }
  if (isInMember || !isEnded) throw fault('Z_BUF_ERROR');
  if (stream.next_out > 0) yield* emptyOutput();
}
