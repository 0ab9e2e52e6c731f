import { copier, type FixedLayout, type Port, specialise, type Writer } from '../../lib/index.js';
import type { Merge } from './inserts.js';
import { type Keys, packedText } from './keys/keys.js';
import type { Part } from './part.js';
import type { Emit, Outlet } from './senders.js';

const BITS = 13;
/** The bytes that a line has for a packed key of varying width, which is enough for most words. */
const KEY_ROOM = 24;

/**
 * A direct-mapped cache whose lines are a packed key and a value. A key that finds its line taken sends the line on, unless that has had a
 * hit since it was last contested: then the newcomer goes, so that rare keys do not drive out frequent ones.
 * @param longKeys Takes the keys that a line has no room for.
 */
function linesCode<K, V>(
  { packed, width: keyWidth }: Keys<K>,
  port: Port,
  { load, store, width }: FixedLayout<V>,
  merge: Merge<V>,
  longKeys: Outlet<V>,
  bits: number,
  keyRoom: number,
): Outlet<V> {
  const valueAt = keyWidth || keyRoom;
  const valueWords = (width + 3) >> 2;
  const lineWords = (valueAt >> 2) + valueWords;
  const words = new Int32Array(lineWords * ((1 << bits) + 1));
  const view = new DataView(words.buffer);
  const fixedKey = new Int32Array(packed.view.buffer, 0, keyWidth >> 2);
  const owners = new Int32Array(1 << bits);
  /** The words of each line's key, or 0 if it is free. */
  const lengths = new Int32Array(1 << bits);
  const wasHit = new Uint8Array(1 << bits);
  const filled: number[] = [];
  /** A line past the last, in which a value is checked before anything changes. */
  const trial = lineWords << bits;

  const keyWord = (i: number): number => (keyWidth > 0 ? fixedKey[i] : packed.view.getInt32(4 * i, true));
  const send = (at: number, length: number, writer: Writer): void => {
    const start = writer.claim(4 * (length + valueWords));
    const target = writer.view;
    for (let i = 0; i < length; i++) target.setInt32(start + 4 * i, words[at + i], true);
    for (let i = 0; i < valueWords; i++)
      target.setInt32(start + 4 * (length + i), words[at + (valueAt >> 2) + i], true);
    port.commit(writer);
  };
  const empty = (): void => {
    longKeys.empty();
    for (let line = filled.pop(); line !== undefined; line = filled.pop()) {
      send(line * lineWords, lengths[line], port.begin(owners[line]));
      lengths[line] = wasHit[line] = 0;
    }
  };
  const miss = (line: number, owner: number, length: number): void => {
    // It throws now if there is no such rank, or no table any more.
    const writer = port.begin(owner);
    for (let i = 0; i < length; i++) words[trial + i] = keyWord(i);
    if (wasHit[line] !== 0) {
      wasHit[line] = 0;
      return send(trial, length, writer);
    }
    const at = line * lineWords;
    if (lengths[line] !== 0) send(at, lengths[line], port.begin(owners[line]));
    else if (filled.push(line) === 1) port.beforeFlush(empty);
    owners[line] = owner;
    lengths[line] = length;
    for (let i = 0; i < lineWords; i++) words[at + i] = words[trial + i];
  };

  const emit: Emit<V> = (owner, value) => {
    const length = (keyWidth || packed.offset) >> 2;
    if (length > valueAt >> 2) return longKeys.emit(owner, value);
    const hash = keyWord(0);
    const line = hash & ((1 << bits) - 1);
    const at = line * lineWords;
    store(view, 4 * trial + valueAt, value);
    let isHit = words[at] === hash && lengths[line] === length;
    for (let i = 1; i < length; i++) isHit &&= words[at + i] === keyWord(i);
    if (!isHit) return miss(line, owner, length);
    wasHit[line] = 1;
    const existing = load(view, 4 * at + valueAt);
    try {
      store(view, 4 * at + valueAt, merge(existing, load(view, 4 * trial + valueAt)));
    } catch (error) {
      store(view, 4 * at + valueAt, existing);
      throw error;
    }
  };
  return { emit, empty };
}

/** For any keys and values: a map that is sent on when it is full. */
function mapCombiner<K, V>({ keys, payload, value }: Part<K, V>, port: Port, merge: Merge<V>): Outlet<V> {
  const copy = copier<V>(value);
  const held = new Map<string, { owner: number; value: V }>();
  const empty = (): void => {
    if (held.size === 0) return;
    const entries = [...held];
    held.clear();
    for (const [key, entry] of entries) {
      const writer = port.begin(entry.owner);
      writer.appendArray(Buffer.from(key, 'latin1'));
      payload.write(writer, entry.value);
      port.commit(writer);
    }
  };

  const emit: Emit<V> = (owner, incoming) => {
    const key = packedText(keys);
    const entry = held.get(key);
    if (entry !== undefined) return void (entry.value = copy(merge(entry.value, copy(incoming))));
    const added = { owner, value: copy(incoming) };
    port.begin(owner);
    if (held.size === 1 << BITS) empty();
    if (held.set(key, added).size === 1) port.beforeFlush(empty);
  };
  return { emit, empty };
}

/** Holds inserts back at the sender, to merge later ones for the same keys into them. */
export function combinerOf<K, V>(part: Part<K, V>, port: Port, merge: Merge<V>): Outlet<V> {
  const general = mapCombiner(part, port, merge);
  const { fixed } = part.value;
  if (fixed === undefined) return general;
  return specialise(linesCode<K, V>, ...part.variant, merge)(
    part.keys,
    port,
    fixed,
    merge,
    general,
    BITS,
    KEY_ROOM,
  );
}
