import { type Codec, type FixedLayout, type Port, specialise, Writer } from '../../lib/index.js';

function mix(hash: number, word: number): number {
  hash = Math.imul(hash ^ word, 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 16), 0x21f0aaad);
  return hash ^ (hash >>> 15);
}

/** Writes a key after the place of its hash, and gives the hash. */
type Encode<K> = (key: K) => number;

function fixedCode<K>(
  { store }: FixedLayout<K>,
  width: number,
  scratch: Writer,
  step: typeof mix,
): Encode<K> {
  const { view } = scratch;
  const words = new Int32Array(view.buffer);
  const count = width >> 2;
  return (key) => {
    store(view, 4, key);
    let hash = step(0x2545f491, words[1]);
    for (let i = 2; i <= count; i++) hash = step(hash, words[i]);
    return hash;
  };
}

function variableCode<K>({ write }: Codec<K>, scratch: Writer, step: typeof mix): Encode<K> {
  return (key) => {
    scratch.offset = 8;
    write(scratch, key);
    const end = scratch.claim(4);
    const { view } = scratch;
    view.setInt32(4, end - 8, true);
    view.setInt32(end, 0, true);
    scratch.offset = (end + 3) & ~3;
    let hash = 0x2545f491;
    for (let at = 4; at < end; at += 4) hash = step(hash, view.getInt32(at, true));
    return hash;
  };
}

function sendCode<K, V>(keys: Keys<K>, port: Port, { write }: Codec<V>): (key: K, value: V) => void {
  const { encode, choose, scratch } = keys;
  return (key, value) => {
    const hash = encode(key);
    const writer = port.begin(choose(key, hash));
    scratch.view.setInt32(0, hash | 1, true);
    writer.append(scratch, 0, scratch.offset);
    write(writer, value);
    port.commit(writer);
  };
}

/** The same for a message of known size, which needs one claim and no cursor. */
function fixedSendCode<K, V>(keys: Keys<K>, port: Port, layout: FixedLayout<V>): (key: K, value: V) => void {
  const { encode, choose, width: keyWidth } = keys;
  const { store } = layout;
  const words = new Int32Array(keys.scratch.view.buffer);
  const width = 4 + keyWidth + layout.width;
  return (key, value) => {
    const hash = encode(key);
    const writer = port.begin(choose(key, hash));
    const at = writer.claim(width);
    const { view } = writer;
    view.setInt32(at, hash | 1, true);
    view.setInt32(at + 4, words[1], true);
    for (let i = 8; i <= keyWidth; i += 4) view.setInt32(at + i, words[i >> 2], true);
    store(view, at + 4 + keyWidth, value);
    port.commit(writer);
  };
}

function spreadCode(ranks: number): (key: unknown, hash: number) => number {
  return (_, hash) => Math.imul(hash >>> 13, ranks) >>> 19;
}

/**
 * Packs keys and finds their owners.
 *
 * Messages and slots share the packed form: a 32-bit hash that is never 0, then the length in bytes if keys differ
 * in that, then the key's bytes, padded with zeros to whole words. So the owner never hashes or decodes a key.
 */
export class Keys<K> {
  /** The bytes of a packed key after its hash, or 0 if they vary. */
  readonly width: number;
  /** Has the key that was last encoded, up to its offset. */
  readonly scratch: Writer;
  readonly encode: Encode<K>;
  readonly choose: (key: K, hash: number) => number;

  constructor(
    private readonly codec: Codec<K>,
    ranks: number,
    private readonly chosenOwner: ((key: K) => number) | undefined,
  ) {
    this.width = codec.fixed ? Math.max(4, (codec.fixed.width + 3) & ~3) : 0;
    this.scratch = new Writer(new ArrayBuffer(4 + (this.width || 60)));
    this.scratch.offset = 4 + this.width;
    this.encode = codec.fixed
      ? specialise(fixedCode<K>, codec.name)(codec.fixed, this.width, this.scratch, mix)
      : specialise(variableCode<K>, codec.name)(codec, this.scratch, mix);
    this.choose = chosenOwner ?? specialise(spreadCode)(ranks);
  }

  owner(key: K): number {
    return this.choose(key, this.encode(key));
  }

  /** Gives `scratch` with the packed key in it. */
  pack(key: K): Writer {
    const hash = this.encode(key);
    this.scratch.view.setInt32(0, hash | 1, true);
    return this.scratch;
  }

  /** Makes the function that sends a packed key and a value to the key's owner. */
  sender<V>(port: Port, value: Codec<V>): (key: K, value: V) => void {
    const variant = [this.codec.name, this.chosenOwner, value.name];
    return this.width > 0 && value.fixed
      ? specialise(fixedSendCode<K, V>, ...variant)(this, port, value.fixed)
      : specialise(sendCode<K, V>, ...variant)(this, port, value);
  }
}
