import { type Codec, copier, type Reader, Writer } from '../../../lib/index.js';
import type { Payload } from '../payloads.js';
import type { Shard } from './shard.js';
import type { Store } from './store.js';
import type { Values } from './values.js';

/** In bytes. A larger value that is changed gets a box, or appending to it would take quadratic time. */
const SMALL_OBJECT = 64;
const SMALL_TEXT = 1024;

const isObject = (value: unknown): boolean => typeof value === 'object' && value !== null;

/**
 * Values that vary in width. They come as bytes, and stay in the arena, outside the JavaScript heap, until there is a reason to keep
 * one as an object in a box.
 */
export function variableValues<V>(store: Store, codec: Codec<V>, payload: Payload<V>): Values<V> {
  const { valueAt, stride } = store.layout;
  const staged = new Writer();
  /** What is staged, if it is to be kept as it is. */
  let stagedBox: { value: V } | undefined;
  let isUnchanged = false;
  /** Whether the arenas may have values that are objects. */
  let hasEncoded = false;
  let copy: ((value: V) => V) | undefined;
  /** Structured clone is slow, and loses classes. */
  const alwaysBoxes = /\bany\b/.test(codec.name);

  const placeOf = ({ words }: Shard, slot: number): number => words[(slot + valueAt) >> 2];
  const recordOf = ({ arena }: Shard, at: number): number => payload.end(arena.writer.view, at) - at;

  const peek = (shard: Shard, slot: number): V => {
    const at = placeOf(shard, slot);
    return at < 0 ? (store.boxes[~at] as V) : payload.read(shard.arena.reader, at);
  };

  /** An iterator that has yet to come to a value gets a copy of it as it was. */
  const spareIterators = (index: number, value: V): void => {
    store.earlier = store.earlier.filter((reference) => {
      const edition = reference.deref();
      if (edition === undefined || edition.readers === 0) return false;
      if (edition.boxes[index] === value) edition.boxes[index] = (copy ??= copier(codec))(value);
      return true;
    });
  };

  const lend = (shard: Shard, slot: number): V => {
    const value = peek(shard, slot);
    if (store.earlier.length > 0 && placeOf(shard, slot) < 0 && isObject(value))
      spareIterators(~placeOf(shard, slot), value);
    return value;
  };

  const drop = (shard: Shard, slot: number): void => {
    const at = placeOf(shard, slot);
    if (at >= 0) shard.arena.garbage += recordOf(shard, at);
    else {
      store.boxes[~at] = undefined;
      store.freeBoxes.push(~at);
    }
  };

  const box = (shard: Shard, slot: number, value: V): void => {
    const index = store.freeBoxes.pop() ?? store.boxes.length;
    store.boxes[index] = value;
    shard.words[(slot + valueAt) >> 2] = ~index;
  };

  const copyIn = (shard: Shard, slot: number, source: Reader | Writer, at: number): void => {
    shard.words[(slot + valueAt) >> 2] = shard.arena.add(source, at, payload.end(source.view, at));
    hasEncoded = true;
    store.recorded(shard);
  };

  const copyOut = (shard: Shard, slot: number, writer: Writer): void => {
    const at = placeOf(shard, slot);
    if (at < 0) codec.write(writer, store.boxes[~at] as V);
    else writer.append(shard.arena.writer, at + 4, at + recordOf(shard, at));
  };

  /** Puts what is staged in the place of a slot's value, if it fits. There it stays near its key, and leaves little garbage. */
  const overwrite = (shard: Shard, slot: number): boolean => {
    const at = placeOf(shard, slot);
    const spare = at < 0 ? -1 : recordOf(shard, at) - staged.offset;
    if (spare < 0) return false;
    const { writer } = shard.arena;
    const end = writer.offset;
    writer.offset = at;
    writer.append(staged, 0, staged.offset);
    writer.offset = end;
    shard.arena.garbage += spare;
    return true;
  };

  const isStored = (shard: Shard, at: number): boolean => {
    const { view } = shard.arena.writer;
    if (recordOf(shard, at) !== staged.offset) return false;
    for (let i = 4; i < staged.offset; i++)
      if (view.getUint8(at + i) !== staged.view.getUint8(i)) return false;
    return true;
  };

  const stage = (shard: Shard, slot: number, value: V): void => {
    const at = slot < 0 ? undefined : placeOf(shard, slot);
    const wasBoxed = at !== undefined && at < 0;
    isUnchanged = false;
    stagedBox = { value };
    if (wasBoxed ? isObject(value) || typeof value === 'string' : alwaysBoxes && isObject(value)) return;
    staged.offset = 0;
    payload.write(staged, value);
    isUnchanged = at !== undefined && at >= 0 && isStored(shard, at);
    if (staged.offset <= (isObject(value) ? SMALL_OBJECT : SMALL_TEXT)) stagedBox = undefined;
  };

  const place = (shard: Shard, slot: number, isNew: boolean): void => {
    if (!isUnchanged && (isNew || stagedBox !== undefined || !overwrite(shard, slot))) {
      if (!isNew) drop(shard, slot);
      if (stagedBox === undefined) copyIn(shard, slot, staged, 0);
      else box(shard, slot, stagedBox.value);
      store.recorded(shard);
    }
    stagedBox = undefined;
  };

  const replace = (shard: Shard, slot: number, value: V): void => {
    if (!isObject(value)) {
      stage(shard, slot, value);
      return place(shard, slot, false);
    }
    // What `onDuplicate` gives is kept as it is, with all that the codec knows nothing of.
    drop(shard, slot);
    box(shard, slot, value);
    store.recorded(shard);
  };

  const boxAll = (): void => {
    if (!hasEncoded || codec.name === 'string') return;
    hasEncoded = false;
    store.beginWriting();
    for (const shard of [...store.shards]) {
      for (let slot = 0; slot < shard.end; slot += stride) {
        if (shard.words[slot >> 2] === 0 || placeOf(shard, slot) < 0) continue;
        const value = peek(shard, slot);
        if (!isObject(value)) continue;
        drop(shard, slot);
        box(shard, slot, value);
      }
      store.reshape(shard);
    }
  };
  return { peek, lend, copyOut, copyIn, replace, stage, place, drop, boxAll };
}
