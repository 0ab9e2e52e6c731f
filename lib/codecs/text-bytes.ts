// Strings from bytes. Each string is flat, so one that is kept holds no more memory than its own.
import { compile } from '../compiling/specialise.js';

/** Up to this length a loop beats a call into Node. */
export const SHORT_TEXT = 32;

type ReadLatin1 = (bytes: Buffer, at: number) => string;

/** A compiled reader for each short length, since a call with an argument for each character is faster than `apply`. */
const readers = new Array<ReadLatin1 | undefined>(SHORT_TEXT + 1).fill(undefined);

function makeReader(length: number): ReadLatin1 {
  const codes = Array.from({ length }, (_, i) => `bytes[at + ${i}]`);
  const compiled = compile('string', `(bytes, at) => String.fromCharCode(${codes.join()})`);
  return (readers[length] =
    (compiled as ReadLatin1 | undefined) ?? ((bytes, at) => bytes.toString('latin1', at, at + length)));
}

export function latin1At(bytes: Buffer, start: number, end: number): string {
  const length = end - start;
  if (length > SHORT_TEXT) return bytes.toString('latin1', start, end);
  return (readers[length] ?? makeReader(length))(bytes, start);
}

/** A lone surrogate in the three bytes that its code point would have, read as one character for each byte. */
const SURROGATE = /(\xed[\xa0-\xbf][\x80-\xbf])/;

/** Decodes UTF-8. JSON can spell a lone surrogate, so those are decoded too, as in WTF-8. */
export function utf8At(bytes: Buffer, start: number, end: number): string {
  if (end - start <= SHORT_TEXT) {
    let bits = 0;
    for (let at = start; at < end; at++) bits |= bytes[at];
    if (bits < 0x80) return latin1At(bytes, start, end);
  }
  const text = bytes.toString('utf8', start, end);
  if (!text.includes('\ufffd')) return text;
  return bytes
    .toString('latin1', start, end)
    .split(SURROGATE)
    .map((part, i) => {
      const own = Buffer.from(part, 'latin1');
      return i % 2 === 0
        ? own.toString()
        : String.fromCharCode(0xd000 | ((own[1] & 63) << 6) | (own[2] & 63));
    })
    .join('');
}

/** The reverse of `utf8At`. */
export const utf8Of = (text: string): Buffer =>
  Buffer.concat(
    text.split(/(\p{Surrogate})/u).map((part, i) => {
      const code = part.charCodeAt(0);
      return i % 2 === 0 ? Buffer.from(part) : Buffer.of(0xed, 0x80 | ((code >> 6) & 63), 0x80 | (code & 63));
    }),
  );
