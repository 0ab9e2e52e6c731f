// Makes of any input the bytes that a plain file would have: not compressed, in UTF-8 or a code page, with lines that end in line feeds.
import { compressionOf } from '../text/magic-numbers.js';
import { bomLength, utf16Of } from '../text/encodings.js';
import { type BytePieces, withPrefix, takePrefix } from '../text/file-bytes.js';
import { gunzipped } from '../text/gzip.js';

/** How much of a file shows how it is to be converted. */
const SNIFF_BYTES = 2 ** 16;

function* decoded(pieces: BytePieces, encoding: string): BytePieces {
  const decoder = new TextDecoder(encoding, { fatal: true });
  function* decode(piece?: Buffer): BytePieces {
    let text: string;
    try {
      text = decoder.decode(piece, { stream: piece !== undefined });
    } catch (error) {
      throw encoding.startsWith('utf-16')
        ? error
        : new Error(`it is not valid ${encoding}: give another encoding`);
    }
    if (text !== '') yield Buffer.from(text);
  }
  for (const piece of pieces) yield* piece.length === 0 ? [piece] : decode(piece);
  yield* decode();
}

/** As old Macs and their spreadsheets write. A quoted cell may have the other kind of line end, and another file a stray return. */
function endsLinesWithReturn(start: Buffer): boolean {
  if (!start.includes('\r')) return false;
  const text = start.toString('latin1', 0, SNIFF_BYTES).replace(/(?<=^|[\r\n,;\t|])"[^"]*(""[^"]*)*"/g, '_');
  const endings = text.match(/\r{1,2}\n|\r(?!\r?$)|\n/g) ?? [];
  const count = (ending: RegExp): number => endings.filter((one) => ending.test(one)).length;
  return endings[0] === '\r' && count(/\r$/) > count(/\r\n/);
}

function* withLineFeeds(pieces: BytePieces): BytePieces {
  let followsReturn = false;
  for (const piece of pieces) {
    const text: string = piece.toString('latin1', Number(followsReturn && piece[0] === 10));
    if (piece.length > 0) followsReturn = text.endsWith('\r');
    if (text !== '' || piece.length === 0) yield Buffer.from(text.replace(/\r\n?/g, '\n'), 'latin1');
  }
}

export interface Converted {
  readonly pieces: BytePieces;
  /** Nothing had to be converted, so a rank can start reading anywhere. */
  readonly isPlain: boolean;
}

/**
 * Yields only while a pipe has nothing. An error's message, or its code, says what is wrong with the input.
 * @param encoding Its name as `TextDecoder` has it, unless it is to be guessed.
 */
export function* converted(
  stored: BytePieces,
  encoding: string | undefined,
  maxExpandedBytes?: number,
): Generator<Buffer, Converted> {
  let pieces = stored;
  let start = yield* takePrefix(pieces, SNIFF_BYTES);
  function* convert(conversion: (all: BytePieces) => BytePieces): Generator<Buffer, void> {
    pieces = conversion(withPrefix(start, pieces));
    start = yield* takePrefix(pieces, SNIFF_BYTES);
  }
  if (compressionOf(start) === 'gzip') yield* convert((all) => gunzipped(all, maxExpandedBytes));
  // A byte-order mark says more than the option, as it does to a browser.
  const other = bomLength(start) > 0 ? 'utf-8' : (utf16Of(start) ?? encoding ?? 'utf-8');
  const kind = compressionOf(start);
  if (kind !== undefined) throw new Error(`it is compressed with ${kind}: unpack it, or pipe it in`);
  if (other !== 'utf-8') yield* convert((all) => decoded(all, other));
  if (start.subarray(0, 1024).includes(0)) throw new Error('this is not a text file');
  if (endsLinesWithReturn(start)) yield* convert(withLineFeeds);
  return { pieces: withPrefix(start, pieces), isPlain: pieces === stored };
}
