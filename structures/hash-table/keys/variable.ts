import { codec, type Codec, specialise, Writer } from '../../../lib/index.js';
import { type Keys, mix, scramble } from './keys.js';
import { transcode } from './utf8.js';

/** The bytes of the hash and of the header, after which a key's own start. */
const START = 8;
/** Up to this length a loop beats a call into Node. */
const SHORT = 128;

const NOT_ASCII = 0x80808080 | 0;
const SEED = 0x2545f491;

/**
 * The route has a hash of its own, the sum of the hash's states, so that a rank's keys have all 2^32 hashes among them however many
 * ranks there are.
 */
const extend = (route: number, hash: number): number => (Math.imul(route, 0x2c1b3c6d) + hash) | 0;

function finish(packed: Writer, end: number, hash: number, route: number): number {
  const final = scramble(hash) || 1;
  packed.view.setInt32(0, final, true);
  packed.offset = (end + 3) & ~3;
  return Math.imul(route ^ (route >>> 16), 0x85ebca6b);
}

/** Pads and hashes a key that has been written from its header on. */
function seal(packed: Writer): number {
  const end = packed.claim(4);
  const { view } = packed;
  view.setInt32(end, 0, true);
  let hash = SEED;
  let route = 0;
  for (let at = 4; at < end; at += 4) route = extend(route, (hash = mix(hash, view.getInt32(at, true))));
  return finish(packed, end, hash, route);
}

/**
 * Copies, pads and hashes a short slice in one loop, with the same result as `seal`. The memory always has room for one.
 * @param forbidden Gives `undefined` if a word has one of these bits.
 */
function packShortSlice(
  packed: Writer,
  bytes: Uint8Array,
  start: number,
  end: number,
  forbidden: number,
): number | undefined {
  const { view } = packed;
  const header = 2 * (end - start);
  view.setInt32(4, header, true);
  let hash = mix(SEED, header);
  let route = hash;
  const last = end - 1;
  for (let i = start, at = START; i < end; i += 4, at += 4) {
    // No branch depends on how many bytes are left, which the processor could not predict.
    const left = (last - i) | 0;
    const beyond = (3 - left) & ~((3 - left) >> 31);
    const one = i + (-left >>> 31);
    const two = one + ((1 - left) >>> 31);
    const word =
      (bytes[i] | (bytes[one] << 8) | (bytes[two] << 16) | (bytes[i + 3 - beyond] << 24)) &
      (-1 >>> (beyond << 3));
    if ((word & forbidden) !== 0) return undefined;
    view.setInt32(at, word, true);
    route = extend(route, (hash = mix(hash, word)));
  }
  return finish(packed, START + end - start, hash, route);
}

/** The same for a short text, if it is all Latin-1. */
function packShortText(packed: Writer, text: string): number | undefined {
  const { view } = packed;
  const { length } = text;
  view.setInt32(4, 2 * length, true);
  let hash = mix(SEED, 2 * length);
  let route = hash;
  for (let i = 0; i < length; i += 4) {
    const a = text.charCodeAt(i);
    const b = i + 1 < length ? text.charCodeAt(i + 1) : 0;
    const c = i + 2 < length ? text.charCodeAt(i + 2) : 0;
    const d = i + 3 < length ? text.charCodeAt(i + 3) : 0;
    if ((a | b | c | d) > 0xff) return undefined;
    const word = a | (b << 8) | (c << 16) | (d << 24);
    view.setInt32(START + i, word, true);
    route = extend(route, (hash = mix(hash, word)));
  }
  return finish(packed, START + length, hash, route);
}

/** The header and the bytes are those of the codec. */
function stringKeys(packed: Writer): Keys<string> {
  const { write, read } = codec.string;
  return {
    width: 0,
    packed,
    pack(key) {
      const route = typeof key === 'string' && key.length <= SHORT ? packShortText(packed, key) : undefined;
      if (route !== undefined) return route;
      packed.offset = 4;
      write(packed, key);
      return seal(packed);
    },
    packSlice(bytes, start, end) {
      const route = end - start <= SHORT ? packShortSlice(packed, bytes, start, end, NOT_ASCII) : undefined;
      if (route !== undefined) return route;
      packed.offset = 4;
      transcode(bytes.subarray(start, end), packed);
      return seal(packed);
    },
    unpack(source, at) {
      source.offset = at;
      return read(source);
    },
  };
}

function bytesKeys(packed: Writer): Keys<Uint8Array> {
  const packLong = (key: Uint8Array): number => {
    packed.offset = 4;
    codec.bytes.write(packed, key);
    packed.view.setUint32(4, 2 * key.length, true);
    return seal(packed);
  };
  const packSlice = (bytes: Uint8Array, start: number, end: number): number =>
    (end - start <= SHORT ? packShortSlice(packed, bytes, start, end, 0) : undefined) ??
    packLong(bytes.subarray(start, end));
  return {
    width: 0,
    packed,
    packSlice,
    pack: (key) => (key instanceof Uint8Array ? packSlice(key, 0, key.length) : packLong(key)),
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
  const packed = new Writer(new ArrayBuffer(START + SHORT));
  const write: unknown = key.write;
  if (write === codec.string.write) return stringKeys(packed) as unknown as Keys<K>;
  if (write === codec.bytes.write) return bytesKeys(packed) as unknown as Keys<K>;
  return specialise(encodedCode<K>, key.name)(key, packed, seal);
}
