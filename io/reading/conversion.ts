// Converts any input to the bytes of a plain file: not compressed, in UTF-8 or a code page, with lines that end in line feeds.
import { bomLength, utf16Of } from '../text/encodings.js';
import { type BytePieces, takePrefix, withPrefix } from '../text/file-bytes.js';
import { gunzipped } from '../text/gzip.js';
import { compressionOf, HAS_NUL, whyNotText } from '../text/magic-numbers.js';

/** How many bytes at the start of a file decide how it is converted. */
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

/**
 * Whether lines end in CR alone, as on old Macs. Quoted cells are ignored and endings are counted, since a cell may have the other
 * kind of ending, and an ordinary file a stray CR.
 */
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

interface Converted {
  readonly pieces: BytePieces;
  /** Nothing had to be converted, so a rank can start reading anywhere. */
  readonly isPlain: boolean;
}

/**
 * Chooses the conversions from the first bytes. The generator yields only while a pipe has no data. An error's message, or its code,
 * says what is wrong with the input.
 * @param encoding The name that `TextDecoder` has for the encoding, or `undefined` to guess it.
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
  // A byte-order mark overrides the option, as it does in a browser.
  const other = bomLength(start) > 0 ? 'utf-8' : (utf16Of(start) ?? encoding ?? 'utf-8');
  const cause = whyNotText(start, 'unpack it, or pipe it in');
  if (cause !== undefined) throw new Error(cause);
  if (other !== 'utf-8') yield* convert((all) => decoded(all, other));
  if (start.subarray(0, 1024).includes(0)) throw new Error(HAS_NUL);
  if (endsLinesWithReturn(start)) yield* convert(withLineFeeds);
  return { pieces: withPrefix(start, pieces), isPlain: pieces === stored };
}
