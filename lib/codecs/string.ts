import { compile } from '../compiling/specialise.js';
import { canonical, type Codec, described, misfit } from './codec.js';
import type { Writer } from './cursors.js';
import { u32 } from './scalars.js';

/** Up to this length a loop beats a call into Node. */
const SHORT = 32;
const WIDE = /[\u0100-\uffff]/;

function writeShortLatin1(writer: Writer, text: string): boolean {
  const at = writer.claim(4 + text.length);
  const view = writer.view;
  let bits = 0;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    bits |= code;
    view.setUint8(at + 4 + i, code);
  }
  view.setUint32(at, 2 * text.length, true);
  if (bits > 0xff) writer.offset = at;
  return bits <= 0xff;
}

type ReadLatin1 = (bytes: Buffer, at: number) => string;

/** For each short length. One call with an argument for each character is twice as fast as `apply`. */
const readers = new Array<ReadLatin1 | undefined>(SHORT + 1).fill(undefined);

function makeReader(length: number): ReadLatin1 {
  const codes = Array.from({ length }, (_, i) => `bytes[at + ${i}]`);
  const compiled = compile('string', `(bytes, at) => String.fromCharCode(${codes.join()})`);
  return (readers[length] =
    (compiled as ReadLatin1 | undefined) ?? ((bytes, at) => bytes.toString('latin1', at, at + length)));
}

const encoding: Codec<string> = {
  name: 'string',
  // The header is twice the length, plus one for UTF-16 in place of Latin-1. UTF-8 would lose lone surrogates.
  write(writer, text) {
    if (typeof text !== 'string') misfit(text, 'string', 'a string');
    if (text.length <= SHORT && writeShortLatin1(writer, text)) return;
    const wide = WIDE.test(text) ? 1 : 0;
    u32.write(writer, 2 * text.length + wide);
    const length = text.length << wide;
    const at = writer.claim(length);
    writer.bytes.write(text, at, length, wide ? 'utf16le' : 'latin1');
  },
  read(reader) {
    const header = u32.read(reader);
    const wide = header & 1;
    const at = reader.take((header >>> 1) << wide);
    if (wide === 0 && header <= 2 * SHORT)
      return (readers[header >> 1] ?? makeReader(header >> 1))(reader.bytes, at);
    return reader.bytes.toString(wide ? 'utf16le' : 'latin1', at, reader.offset);
  },
};

/** Any string, even one with a lone surrogate. */
export const string: Codec<string> = canonical(described(encoding, { kind: 'string' }));
