// Makes sure that a reader of text gets UTF-8.
import { isUtf8 } from 'node:buffer';
import { decodeBytes } from '../text/encodings.js';
import type { Diagnostics } from './diagnostics.js';
import type { ChunkConsumer } from './read-share.js';
import { lineCounter, nextLine, type RecordChunk, type RecordFormat, textBetween } from './record-format.js';

/** Matches a multi-byte character of UTF-8 in text that was decoded as Latin-1. */
const UTF_8 = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xf4][\x80-\xbf]{2}/;
/** DOS ends a file with Ctrl-Z. */
const CTRL_Z = 0x1a;

export const GUESSED_ENCODING =
  'the line is not UTF-8, and is taken for Windows-1252. The option encoding says what it is';

export const notUtf8 = (isMixed: boolean): string =>
  `the line is ${isMixed ? 'only partly' : 'not'} UTF-8: save the file as UTF-8, or give its encoding`;

interface Decoded {
  readonly bytes: Buffer;
  /** The lines that were taken for Windows-1252: each one's offset in `bytes`, and whether it also has UTF-8, which the guess garbles. */
  readonly guesses: { readonly at: number; readonly isMixed: boolean }[];
}

/** Converts whole lines to UTF-8. A line that is not valid UTF-8 is taken for Windows-1252. */
export function asUtf8(lines: Buffer): Decoded {
  const bytes = lines.at(-1) === CTRL_Z ? lines.subarray(0, -1) : lines;
  const guesses: Decoded['guesses'] = [];
  if (isUtf8(bytes)) return { bytes, guesses };
  let at = 0;
  const texts = bytes
    .toString('latin1')
    .split('\n')
    .map((line) => {
      const { text, isLegacy } = decodeBytes(line);
      if (isLegacy) guesses.push({ at, isMixed: UTF_8.test(line) });
      at += Buffer.byteLength(text) + 1;
      return text;
    });
  return { bytes: Buffer.from(texts.join('\n')), guesses };
}

/** The offsets of the start and the end of the record that contains the line at the offset `line`. */
function recordAround<Head>(format: RecordFormat<Head>, head: Head, records: Buffer, line: number): number[] {
  const start = format.lastStart(records.subarray(0, line), head);
  const next = nextLine(records, line);
  const [isInside] = format.quoteStatesAfter?.(records.subarray(start, next), head) ?? [false];
  const rest = format.firstStart(records.subarray(next), head, isInside);
  return [start, rest < 0 ? records.length : Math.min(records.length, next + rest)];
}

/** Wraps `consume` so that it gets only UTF-8. A record with a line that cannot be decoded is reported as bad and cut out. */
export function decoding<Head>(
  format: RecordFormat<Head>,
  diagnostics: Diagnostics,
  consume: ChunkConsumer<Head>,
): ChunkConsumer<Head> {
  return async (chunk) => {
    const { bytes, guesses } = asUtf8(chunk.bytes);
    const indexAt = lineCounter(bytes);
    let [done, count] = [0, 0];
    const consumeUpTo = async (end: number): Promise<void> => {
      const index = indexAt(done);
      const part: RecordChunk<Head> = {
        ...chunk,
        bytes: bytes.subarray(done, end),
        line: () => chunk.line() + index,
      };
      if (end > done) count += (await consume(part)) || 0;
    };
    for (const { at, isMixed } of guesses) {
      if (at < done) continue;
      if (!isMixed && format.encoding === undefined) {
        diagnostics.warn('encoding', chunk.path, () => chunk.line() + indexAt(at), GUESSED_ENCODING);
        continue;
      }
      const [start, end] = recordAround(format, chunk.head, bytes.subarray(done), at - done).map(
        (one) => done + one,
      );
      await consumeUpTo(start);
      await diagnostics.reportBadRecord(
        chunk,
        indexAt(start),
        textBetween(bytes, start, end),
        notUtf8(isMixed),
      );
      done = end;
    }
    await consumeUpTo(bytes.length);
    return count;
  };
}
