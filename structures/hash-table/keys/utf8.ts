import { isAscii, isUtf8 } from 'node:buffer';
import type { Writer } from '../../../lib/index.js';

/** Writes UTF-8 as `codec.string` writes the same text, with no string in between. */
export function transcode(source: Uint8Array, start: number, end: number, writer: Writer): void {
  const bytes = source.subarray(start, end);
  if (isAscii(bytes)) {
    const at = writer.claim(4);
    writer.view.setUint32(at, 2 * bytes.length, true);
    return writer.appendArray(bytes);
  }
  // Replacing what is invalid, as decoders do, would make one key of many.
  if (!isUtf8(bytes))
    throw new RangeError(
      `The bytes ${Buffer.from(bytes.subarray(0, 24)).toString('hex')} are not UTF-8: use codec.bytes for such keys`,
    );
  // Latin-1 takes only the two lowest leading bytes.
  let wide = 0;
  for (const byte of bytes) if (byte > 0xc3) wide = 1;
  const header = writer.claim(4 + (bytes.length << wide));
  const { view } = writer;
  let at = header + 4;
  for (let i = 0; i < bytes.length;) {
    const following = Math.max(0, Math.clz32(~bytes[i] << 24) - 1);
    let point = following === 0 ? bytes[i] : bytes[i] & (0x3f >> following);
    for (const next = ++i + following; i < next; i++) point = (point << 6) | (bytes[i] & 0x3f);
    if (point > 0xffff) {
      view.setUint16(at, 0xd7c0 + (point >> 10), true);
      point = 0xdc00 | (point & 0x3ff);
      at += 2;
    }
    if (wide) view.setUint16(at, point, true);
    else view.setUint8(at, point);
    at += 1 + wide;
  }
  view.setUint32(header, 2 * ((at - header - 4) >> wide) + wide, true);
  writer.offset = at;
}
