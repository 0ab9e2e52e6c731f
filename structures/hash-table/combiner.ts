import { type Codec, copier, type FixedLayout, type Port, specialise, type Writer } from '../../lib/index.js';
import type { Merge } from './inserts.js';
import type { Keys } from './keys.js';

const BITS = 13;

/** Holds inserts back at the sender, to merge later ones for the same keys into them. */
export interface Combiner<K, V> {
  readonly insert: (key: K, value: V) => void;
  /** Sends all that it holds, as it must before any other operation. */
  readonly empty: () => void;
}

/**
 * A direct-mapped cache whose lines are messages. A key that finds its line taken sends the line on, unless that has had a hit
 * since it was last contested: then the newcomer goes, so that rare keys do not drive out frequent ones.
 */
function fixedCode<K, V>(
  keys: Keys<K>,
  port: Port,
  layout: FixedLayout<V>,
  merge: Merge<V>,
  bits: number,
): Combiner<K, V> {
  const { encode, choose, width: keyWidth } = keys;
  const { load, store } = layout;
  const packed = new Int32Array(keys.scratch.view.buffer);
  const width = 4 + keyWidth + layout.width;
  const keyWords = keyWidth >> 2;
  const lineWords = (width + 3) >> 2;
  const words = new Int32Array(lineWords * ((1 << bits) + 1));
  const view = new DataView(words.buffer);
  const owners = new Int32Array(1 << bits);
  const wasHit = new Uint8Array(1 << bits);
  const filled: number[] = [];
  /** A line past the last, in which a value is checked before anything changes. */
  const trial = lineWords << bits;

  const send = (at: number, writer: Writer): void => {
    const start = writer.claim(4 * lineWords);
    for (let i = 0; i < lineWords; i++) writer.view.setInt32(start + 4 * i, words[at + i], true);
    writer.offset = start + width;
    port.commit(writer);
  };
  const empty = (): void => {
    for (let line = filled.pop(); line !== undefined; line = filled.pop()) {
      send(line * lineWords, port.begin(owners[line]));
      words[line * lineWords] = wasHit[line] = 0;
    }
  };
  const miss = (line: number, key: K, hash: number): void => {
    const owner = choose(key, hash);
    // It throws now if there is no such rank, or no table any more.
    const writer = port.begin(owner);
    words[trial] = hash | 1;
    for (let i = 1; i <= keyWords; i++) words[trial + i] = packed[i];
    if (wasHit[line] !== 0) {
      wasHit[line] = 0;
      return send(trial, writer);
    }
    const at = line * lineWords;
    if (words[at] !== 0) send(at, port.begin(owners[line]));
    else if (filled.push(line) === 1) port.beforeFlush(empty);
    owners[line] = owner;
    for (let i = 0; i < lineWords; i++) words[at + i] = words[trial + i];
  };

  const insert = (key: K, value: V): void => {
    const hash = encode(key);
    const line = (hash >>> 1) & ((1 << bits) - 1);
    const at = line * lineWords;
    const valueAt = 4 * at + 4 + keyWidth;
    const trialAt = 4 * trial + 4 + keyWidth;
    store(view, trialAt, value);
    let isHit = words[at] === (hash | 1) && words[at + 1] === packed[1];
    for (let i = 2; i <= keyWords; i++) isHit &&= words[at + i] === packed[i];
    if (!isHit) return miss(line, key, hash);
    wasHit[line] = 1;
    const existing = load(view, valueAt);
    try {
      store(view, valueAt, merge(existing, load(view, trialAt)));
    } catch (error) {
      store(view, valueAt, existing);
      throw error;
    }
  };
  return { insert, empty };
}

/** For keys or values that vary in width: a map that is sent on when it is full. */
function variableCombiner<K, V>(
  keys: Keys<K>,
  port: Port,
  key: Codec<K>,
  value: Codec<V>,
  merge: Merge<V>,
): Combiner<K, V> {
  const send = keys.sender(port, value);
  const [copyKey, copyValue] = [copier(key), copier(value)];
  const held = new Map<unknown, { key: K; value: V }>();
  const identify = (wanted: K): unknown => {
    if (key.name === 'string' && typeof wanted === 'string') return wanted;
    const { view, offset } = keys.pack(wanted);
    return Buffer.from(view.buffer, 0, offset).toString('latin1');
  };
  const empty = (): void => {
    if (held.size === 0) return;
    const entries = [...held.values()];
    held.clear();
    for (const entry of entries) send(entry.key, entry.value);
  };

  const insert = (given: K, incoming: V): void => {
    const identity = identify(given);
    const entry = held.get(identity);
    if (entry !== undefined) return void (entry.value = copyValue(merge(entry.value, copyValue(incoming))));
    const added = { key: copyKey(given), value: copyValue(incoming) };
    port.begin(keys.owner(given));
    if (held.size === 1 << BITS) empty();
    if (held.set(identity, added).size === 1) port.beforeFlush(empty);
  };
  return { insert, empty };
}

export function combiner<K, V>(
  keys: Keys<K>,
  port: Port,
  key: Codec<K>,
  value: Codec<V>,
  merge: Merge<V>,
): Combiner<K, V> {
  if (!key.fixed || !value.fixed) return variableCombiner(keys, port, key, value, merge);
  return specialise(fixedCode<K, V>, key.name, value.name, merge)(keys, port, value.fixed, merge, BITS);
}
