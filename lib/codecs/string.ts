import { canonical, type Codec, described, misfit } from './codec.js';
import type { Writer } from './cursors.js';
import { u32 } from './scalars.js';
import { latin1At, SHORT_TEXT } from './text-bytes.js';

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

const encoding: Codec<string> = {
  name: 'string',
  // The header is twice the length, plus one for UTF-16 in place of Latin-1. UTF-8 would lose lone surrogates.
  write(writer, text) {
    if (typeof text !== 'string') misfit(text, 'string', 'a string');
    if (text.length <= SHORT_TEXT && writeShortLatin1(writer, text)) return;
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
    return wide
      ? reader.bytes.toString('utf16le', at, reader.offset)
      : latin1At(reader.bytes, at, reader.offset);
  },
};

/** Any string, even one with a lone surrogate. */
export const string: Codec<string> = canonical(described(encoding, { kind: 'string' }));
