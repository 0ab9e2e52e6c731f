import { codec, type Codec, specialise, Writer } from '../../../lib/index.js';
import { type Keys, mix, scramble } from './keys.js';
import { transcode } from './utf8.js';

/** The bytes of the hash and of the header, after which a key's own start. */
const START = 8;
/** Up to this length a loop beats a call into Node. */
const SHORT = 64;

/**
 * Pads what has been written, and hashes it. The route has a hash of its own, so that a rank's keys have all 2^32 hashes among
 * them however many ranks there are.
 */
function seal(packed: Writer): number {
  const end = packed.claim(4);
  const { view } = packed;
  view.setInt32(end, 0, true);
  packed.offset = (end + 3) & ~3;
  let hash = 0x2545f491;
  let route = 0;
  for (let at = 4; at < end; at += 4) {
    hash = mix(hash, view.getInt32(at, true));
    route = (Math.imul(route, 0x2c1b3c6d) + hash) | 0;
  }
  hash = scramble(hash) || 1;
  view.setInt32(0, hash, true);
  return Math.imul(route ^ (route >>> 16), 0x85ebca6b);
}

/** Starts a key of one byte for each of `length`, and gives the memory to write them to. */
function begin(packed: Writer, length: number): DataView {
  packed.offset = 0;
  packed.claim(START + length + 3);
  packed.offset = START + length;
  packed.view.setUint32(4, 2 * length, true);
  return packed.view;
}

/** Gives all the bytes' bits together. */
function copySlice(packed: Writer, bytes: Uint8Array, start: number, end: number): number {
  const view = begin(packed, end - start);
  let bits = 0;
  let at = START;
  let i = start;
  for (; i + 4 <= end; i += 4, at += 4) {
    const word = bytes[i] | (bytes[i + 1] << 8) | (bytes[i + 2] << 16) | (bytes[i + 3] << 24);
    view.setInt32(at, word, true);
    bits |= word;
  }
  // A whole word, since reading one that was written in parts would stall the processor.
  let last = 0;
  for (let shift = 0; i < end; i++, shift += 8) last |= bytes[i] << shift;
  if (at < packed.offset) view.setInt32(at, last, true);
  packed.offset = (packed.offset + 3) & ~3;
  return bits | last;
}

/** Gives false if the text is not all Latin-1. */
function copyShortText(packed: Writer, text: string): boolean {
  const { length } = text;
  const view = begin(packed, length);
  let bits = 0;
  let word = 0;
  for (let i = 0; i < length; i++) {
    const code = text.charCodeAt(i);
    bits |= code;
    word = (word & (-(i & 3) >> 31)) | (code << (8 * (i & 3)));
    view.setInt32(START + (i & ~3), word, true);
  }
  packed.offset = (packed.offset + 3) & ~3;
  return bits <= 0xff;
}

/** The header and the bytes are those of the codec. */
function stringKeys(packed: Writer): Keys<string> {
  const { write, read } = codec.string;
  return {
    width: 0,
    packed,
    pack(key) {
      if (typeof key !== 'string' || key.length > SHORT || !copyShortText(packed, key)) {
        packed.offset = 4;
        write(packed, key);
      }
      return seal(packed);
    },
    packSlice(bytes, start, end) {
      if ((copySlice(packed, bytes, start, end) & 0x80808080) !== 0) {
        packed.offset = 4;
        transcode(bytes.subarray(start, end), packed);
      }
      return seal(packed);
    },
    unpack(source, at) {
      source.offset = at;
      return read(source);
    },
  };
}

function bytesKeys(packed: Writer): Keys<Uint8Array> {
  const packSlice = (bytes: Uint8Array, start: number, end: number): number => {
    copySlice(packed, bytes, start, end);
    return seal(packed);
  };
  return {
    width: 0,
    packed,
    packSlice,
    pack(key) {
      if (key instanceof Uint8Array && key.length <= SHORT) return packSlice(key, 0, key.length);
      packed.offset = 4;
      codec.bytes.write(packed, key);
      packed.view.setUint32(4, 2 * key.length, true);
      return seal(packed);
    },
    unpack(source, at) {
      const key = new Uint8Array(source.view.getUint32(at, true) >>> 1);
      source.offset = at + 4;
      source.readInto(key);
      return key;
    },
  };
}

function encodedCode<K>({ write, read }: Codec<K>, packed: Writer, finish: typeof seal): Keys<K> {
  return {
    width: 0,
    packed,
    pack(key) {
      packed.offset = 8;
      write(packed, key);
      const header = 2 * (packed.offset - 8);
      packed.view.setUint32(4, header, true);
      return finish(packed);
    },
    unpack(source, at) {
      source.offset = at + 4;
      return read(source);
    },
  };
}

export function variableKeys<K>(key: Codec<K>): Keys<K> {
  const packed = new Writer();
  const write: unknown = key.write;
  if (write === codec.string.write) return stringKeys(packed) as unknown as Keys<K>;
  if (write === codec.bytes.write) return bytesKeys(packed) as unknown as Keys<K>;
  return specialise(encodedCode<K>, key.name)(key, packed, seal);
}
