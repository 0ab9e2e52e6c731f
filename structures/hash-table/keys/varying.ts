import { codec, type Codec, specialise, type Writer } from '../../../lib/index.js';
import { descriptionOf, VARIES } from '../../../lib/internal.js';
import type { Keys } from './keys.js';
import { transcode } from './utf8.js';

/** Up to this length a loop beats a call into Node. */
const SHORT = 128;
const NOT_ASCII = 0x80808080 | 0;

/** Makes room for a key of so many bytes, and gives where they start. The kernel that hashes it clears the padding. */
function begin(writer: Writer, length: number): number {
  const at = writer.claim((length + 15) & ~7);
  writer.view.setInt32(at + 4, length << 1, true);
  return at + 8;
}

/** Pads a key that started at `at`. */
const pad = (writer: Writer, at: number): void => void writer.claim((at - writer.offset) & 7);

const NO_SOURCE: Uint8Array = new Uint8Array(0);
/** The array that the last slice was taken from, which mostly has the next one too. It is let go when the caller pauses. */
const source: { bytes: Uint8Array; view: DataView } = {
  bytes: NO_SOURCE,
  view: new DataView(NO_SOURCE.buffer),
};

function viewOf(bytes: Uint8Array): DataView {
  if (source.bytes === NO_SOURCE) void Promise.resolve().then(() => viewOf(NO_SOURCE));
  source.bytes = bytes;
  return (source.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength));
}

/** Copies a short slice eight bytes at a time, and gives the bitwise or of what it has copied. */
function writeShortSlice(writer: Writer, bytes: Uint8Array, start: number, end: number): number {
  const to = begin(writer, end - start) - start;
  const { view } = writer;
  let bits = 0;
  if (end + 8 > bytes.length || (source.bytes !== bytes && bytes.length < 2 * SHORT)) {
    for (let i = start; i < end; i++) {
      view.setUint8(to + i, bytes[i]);
      bits |= bytes[i];
    }
    return bits;
  }
  const from = source.bytes === bytes ? source.view : viewOf(bytes);
  // What lies just past the end is taken along, since a branch on the length could not be predicted.
  for (let i = start; i < end; i += 8) {
    const low = from.getInt32(i, true);
    const high = from.getInt32(i + 4, true);
    view.setInt32(to + i, low, true);
    view.setInt32(to + i + 4, high, true);
    bits |= low | high;
  }
  return bits;
}

/** Copies a short text as Latin-1, and gives the bitwise or of its code units. */
function writeShortText(writer: Writer, text: string): number {
  const { length } = text;
  const at = begin(writer, length);
  const { view } = writer;
  let bits = 0;
  for (let i = 0; i < length; i++) {
    const code = text.charCodeAt(i);
    view.setUint8(at + i, code);
    bits |= code;
  }
  return bits;
}

/** A string's header and bytes are those that `codec.string` writes. */
const stringKeys: Keys<string> = {
  width: VARIES,
  write(writer, key) {
    const at = writer.offset;
    if (typeof key === 'string' && key.length <= SHORT && writeShortText(writer, key) <= 0xff) return;
    writer.offset = at;
    writer.claim(4);
    codec.string.write(writer, key);
    pad(writer, at);
  },
  writeSlice(writer, bytes, start, end) {
    const at = writer.offset;
    if (end - start <= SHORT) {
      if ((writeShortSlice(writer, bytes, start, end) & NOT_ASCII) === 0) return;
      let i = start;
      while (i < end && bytes[i] < 0x80) i++;
      if (i === end) return;
    }
    writer.offset = at;
    writer.claim(4);
    transcode(bytes, start, end, writer);
    pad(writer, at);
  },
  unpack(reader, at) {
    reader.offset = at;
    return codec.string.read(reader);
  },
};

function writeBytes(writer: Writer, key: Uint8Array): void {
  const at = writer.claim(4);
  codec.bytes.write(writer, key);
  writer.view.setInt32(at + 4, key.length << 1, true);
  pad(writer, at);
}

const bytesKeys: Keys<Uint8Array> = {
  width: VARIES,
  write(writer, key) {
    if (key instanceof Uint8Array && key.length <= SHORT) writeShortSlice(writer, key, 0, key.length);
    else writeBytes(writer, key);
  },
  writeSlice(writer, bytes, start, end) {
    if (end - start <= SHORT) writeShortSlice(writer, bytes, start, end);
    else writeBytes(writer, bytes.subarray(start, end));
  },
  unpack(reader, at) {
    const key = new Uint8Array(reader.view.getUint32(at, true) >>> 1);
    reader.offset = at + 4;
    reader.readInto(key);
    return key;
  },
};

function encodedKeyCode<K>({ write, read }: Codec<K>, width: number, finish: typeof pad): Keys<K> {
  return {
    width,
    write(writer, key) {
      const at = writer.claim(8);
      write(writer, key);
      const header = (writer.offset - at - 8) << 1;
      writer.view.setInt32(at + 4, header, true);
      finish(writer, at);
    },
    unpack(reader, at) {
      reader.offset = at + 4;
      return read(reader);
    },
  };
}

export function varyingKeys<K>(key: Codec<K>): Keys<K> {
  const description = descriptionOf(key);
  if (description?.kind === 'string') return stringKeys as unknown as Keys<K>;
  if (description?.kind === 'typedArray' && description.type === 'Uint8Array')
    return bytesKeys as unknown as Keys<K>;
  return specialise(encodedKeyCode<K>, key.name)(key, VARIES, pad);
}
