// Encoding a sort key as bytes that compare in the same order. Each number or string starts with a tag, and zeros pad
// the key to a multiple of eight bytes.
import type { Writer } from '../../lib/index.js';
import { show } from '../../lib/internal.js';

/** Numbers come first, then strings, and NaN last. A list is compared place by place, and one that ends sooner comes first. */
export type SortKey = number | string | readonly (number | string)[];

const [NUMBER, STRING, NAN] = [1, 2, 3];

function writeNumber(writer: Writer, value: number): void {
  const at = writer.claim(Number.isNaN(value) ? 1 : 9);
  const { view } = writer;
  if (Number.isNaN(value)) return view.setUint8(at, NAN);
  view.setUint8(at, NUMBER);
  // Adding 0 makes the two zeros one, as they are to a comparison.
  view.setFloat64(at + 1, value + 0);
  const high = view.getInt32(at + 1);
  view.setInt32(at + 1, high ^ ((high >> 31) | (1 << 31)));
  view.setInt32(at + 5, view.getInt32(at + 5) ^ (high >> 31));
}

/** A code unit takes one byte if it is ASCII, and otherwise three. None starts with the 0 that ends the string. */
function writeString(writer: Writer, text: string): void {
  let at = writer.claim(2 + 3 * text.length);
  const { view } = writer;
  view.setUint8(at++, STRING);
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    view.setUint8(at++, Math.min(code + 1, 0x81));
    if (code < 0x80) continue;
    view.setUint16(at, code);
    at += 2;
  }
  view.setUint8(at++, 0);
  writer.offset = at;
}

function writePart(writer: Writer, part: unknown, key: unknown): void {
  if (typeof part === 'number') writeNumber(writer, part);
  else if (typeof part === 'string') writeString(writer, part);
  else
    throw new TypeError(
      `The function \`by\` of sort must give a number, a string or a list of them, not ${show(key)}`,
    );
}

export function writeKey(writer: Writer, key: SortKey): void {
  const start = writer.offset;
  if (Array.isArray(key)) for (let i = 0; i < key.length; i++) writePart(writer, key[i], key);
  else writePart(writer, key, key);
  const end = writer.claim(8);
  writer.view.setFloat64(end, 0);
  writer.offset = start + ((end - start + 7) & ~7);
}

/** Compares the key of `aBytes` at `start` of `a` with the key that fills `b`. */
export function compareKeys(a: DataView, start: number, aBytes: number, b: DataView): number {
  const bBytes = b.byteLength;
  for (let at = 0; at < aBytes && at < bBytes; at += 4) {
    const [first, second] = [a.getUint32(start + at), b.getUint32(at)];
    if (first !== second) return first - second;
  }
  return aBytes - bBytes;
}
