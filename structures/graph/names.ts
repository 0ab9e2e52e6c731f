import { codec, type Reader, type Writer } from '../../lib/index.js';
import { composed, utf8At, utf8Of } from '../../lib/internal.js';

/** A name that is a whole number below this, written in the usual way, is its own key. */
export const NUMBER_KEYS = 1e9;

const NUMBER = /^(0|[1-9]\d{0,8})$/;
const FIRST_SLOTS = 16;
/** The number of texts that are looked up together. */
const BLOCK = 256;
const [hashes, loaded] = [new Int32Array(BLOCK), new Int32Array(BLOCK)];

/** `Buffer.from` is faster, but would give the same bytes for names that differ only in a lone surrogate. */
const bytesOf = (text: string): Buffer => (/\p{Surrogate}/u.test(text) ? utf8Of(text) : Buffer.from(text));

function hashOf(bytes: Uint8Array, start: number, end: number): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
  return hash ^ (hash >>> 13);
}

function isAscii(bytes: Uint8Array, start: number, end: number): boolean {
  while (start < end && bytes[start] < 0x80) start++;
  return start === end;
}

function grown<A extends Uint8Array | Uint32Array>(array: A, larger: A): A {
  larger.set(array);
  return larger;
}

/**
 * Turns the names of vertices into 32-bit keys. Most files have numbers, which need no table. Any other name is a text, and its key is
 * negative and means something only here. Texts that differ only in Unicode composition have one key, which keeps the first spelling.
 */
export class Names {
  /** How many texts there are. Their keys go from -1 down. */
  texts = 0;
  /** The composed texts in UTF-8, and where each starts. */
  private bytes = Buffer.alloc(64);
  private starts = new Uint32Array(FIRST_SLOTS / 2 + 1);
  /** Each slot has a hash and a key, or two zeros. */
  private slots = new Int32Array(2 * FIRST_SLOTS);
  private readonly spellings = new Map<number, string>();

  keyOf(name: string): number {
    if (NUMBER.test(name)) return Number(name);
    const [text, before] = [composed(name), this.texts];
    const bytes = bytesOf(text);
    const key = this.keyOfText(bytes, 0, bytes.length);
    if (text !== name && this.texts > before) this.spellings.set(key, name);
    return key;
  }

  /** Like `keyOf`, for a name in UTF-8. */
  keyOfBytes(bytes: Uint8Array, start: number, end: number): number {
    let [at, number] = [start, 0];
    for (; at < end && (bytes[at] - 0x30) >>> 0 < 10; at++) number = 10 * number + bytes[at] - 0x30;
    const digits = at - start;
    if (at === end && digits > 0 && digits < 10 && (digits === 1 || bytes[start] !== 0x30)) return number;
    if (isAscii(bytes, at, end)) return this.keyOfText(bytes, start, end);
    return this.keyOf(utf8At(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), start, end));
  }

  /**
   * Like `keyOfBytes` for many names that are known to be composed, and to be no number that is its own key.
   * @param texts Three numbers for each: the index in `keys` that it fills, and where its bytes start and end.
   */
  keysOfTexts(bytes: Uint8Array, texts: Int32Array, keys: Int32Array): void {
    for (let first = 0; first < texts.length; first += 3 * BLOCK) {
      const count = Math.min(BLOCK, (texts.length - first) / 3);
      for (let i = 0, at = first; i < count; i++, at += 3)
        hashes[i] = hashOf(bytes, texts[at + 1], texts[at + 2]);
      this.prefetch(count);
      for (let i = 0, at = first; i < count; i++, at += 3)
        keys[texts[at]] = this.keyOfText(bytes, texts[at + 1], texts[at + 2], hashes[i]);
    }
  }

  /** Gives a name's key without adding the name, or `undefined` for a text that has none. */
  find(name: string): number | undefined {
    if (NUMBER.test(name)) return Number(name);
    const bytes = bytesOf(composed(name));
    return this.slots[this.slotOf(hashOf(bytes, 0, bytes.length), bytes, 0, bytes.length) + 1] || undefined;
  }

  nameOf(key: number): string {
    if (key >= 0) return String(key);
    return this.spellings.get(key) ?? utf8At(this.bytes, this.starts[~key], this.starts[-key]);
  }

  /** Gives a hash of the text that has a key. It is the same on all ranks, although the key is not. */
  hashOf(key: number): number {
    return hashOf(this.bytes, this.starts[~key], this.starts[-key]);
  }

  /** Writes a text for `read`. */
  write(writer: Writer, key: number): void {
    const spelling = this.spellings.get(key);
    if (spelling !== undefined) return codec.bytes.write(writer, bytesOf(spelling));
    const { bytes, starts } = this;
    codec.u32.write(writer, starts[-key] - starts[~key]);
    let to = writer.claim(starts[-key] - starts[~key]);
    for (let at = starts[~key]; at < starts[-key]; at++) writer.bytes[to++] = bytes[at];
  }

  /** Gives the key here of the next text that another rank has written. */
  read(reader: Reader): number {
    const start = reader.take(codec.u32.read(reader));
    return this.keyOfBytes(reader.bytes, start, reader.offset);
  }

  private keyOfText(bytes: Uint8Array, start: number, end: number, hash = hashOf(bytes, start, end)): number {
    const slot = this.slotOf(hash, bytes, start, end);
    return this.slots[slot + 1] || this.add(slot, hash, bytes, start, end);
  }

  /**
   * Finding a text takes three loads, each of which depends on the last. Doing each load for a whole block overlaps the
   * cache misses.
   */
  private prefetch(count: number): void {
    const { slots, starts, bytes } = this;
    const mask = slots.length - 1;
    for (let i = 0; i < count; i++) loaded[i] = slots[((hashes[i] << 1) & mask) + 1];
    for (let i = 0; i < count; i++) loaded[i] = starts[-loaded[i] | 0] >>> 1;
    for (let i = 0; i < count; i++) loaded[i] = bytes[Math.max(0, 2 * loaded[i] - 1)];
  }

  private slotOf(hash: number, bytes: Uint8Array, start: number, end: number): number {
    const { slots, starts, bytes: kept } = this;
    for (let slot = (hash << 1) & (slots.length - 1); ; slot = (slot + 2) & (slots.length - 1)) {
      const key = slots[slot + 1];
      if (key === 0) return slot;
      if (slots[slot] !== hash || starts[-key] - starts[~key] !== end - start) continue;
      let at = start;
      for (let other = starts[~key]; at < end && bytes[at] === kept[other++];) at++;
      if (at === end) return slot;
    }
  }

  private add(slot: number, hash: number, bytes: Uint8Array, start: number, end: number): number {
    let to = this.starts[this.texts];
    const needed = to + end - start;
    if (needed >= 2 ** 32)
      throw new RangeError('The names of vertices on one rank take more than 4 GiB: use more ranks');
    if (needed > this.bytes.length)
      this.bytes = grown(this.bytes, Buffer.alloc(Math.min(2 ** 32 - 1, 2 * needed)));
    for (let at = start; at < end; at++) this.bytes[to++] = bytes[at];
    const key = -++this.texts;
    this.starts[this.texts] = needed;
    this.slots[slot] = hash;
    this.slots[slot + 1] = key;
    if (this.texts + 1 === this.starts.length) this.grow();
    return key;
  }

  private grow(): void {
    const old = this.slots;
    const slots = (this.slots = new Int32Array(2 * old.length).fill(0));
    this.starts = grown(this.starts, new Uint32Array(2 * this.texts + 1));
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & (slots.length - 1);
      while (slots[slot + 1] !== 0) slot = (slot + 2) & (slots.length - 1);
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
  }
}
