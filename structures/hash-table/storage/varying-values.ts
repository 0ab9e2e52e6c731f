import { type Codec, Reader, Writer } from '../../../lib/index.js';
import { descriptionOf, hasKind, VARIES } from '../../../lib/internal.js';
import { type Payload, payloadEnd } from '../payloads.js';
import { Arena } from '../../batches/arena.js';
import { Boxes, isObject } from './boxes.js';
import type { Values, VaryingValues } from './values.js';

/** A value that is changed and has more bytes than this gets a box, or appending to it would take quadratic time. */
const SMALL_OBJECT = 64;
const SMALL_TEXT = 1024;

/** The slots of a part, as far as its values need them. */
export interface Slots {
  /** Calls back with the place of each entry's value. */
  eachValue(each: (view: DataView, at: number) => void): void;
  readonly bytes: number;
  /** While it is above 0, other threads read the slots. */
  readonly pins: number;
}

/**
 * Values that vary in width. They come as bytes, and stay in the arena, outside the JavaScript heap, until there is a reason to keep
 * one as an object in a box. A slot has the number of a chunk, from 1, and a place in it; or the complement of a box's index; or 0.
 */
export function varyingValues<V>(codec: Codec<V>, payload: Payload<V>, slots: Slots): Values<V> {
  let arena = new Arena();
  let boxes = new Boxes(codec);
  const prepared = new Writer();
  /** What `place` is to do: nothing, copy what is prepared, or box this. */
  let placing: 'nothing' | 'bytes' | { readonly value: V } = 'nothing';
  /** The object that a visit has from a box, and what makes its additions the table's own. */
  let lent: V | undefined;
  let checkLent: (() => void) | undefined;
  let hasEncoded = false;
  /** Structured clone is slow, and loses classes. */
  const alwaysBoxes = hasKind(codec, 'any');
  const isText = descriptionOf(codec)?.kind === 'string';

  const peekIn = ({ chunks }: Arena, values: (V | undefined)[], view: DataView, at: number): V => {
    const chunk = view.getInt32(at, true);
    return chunk < 0 ? (values[~chunk] as V) : payload.read(chunks[chunk - 1], view.getInt32(at + 4, true));
  };
  const peek = (view: DataView, at: number): V => peekIn(arena, boxes.values, view, at);
  const lengthAt = (source: Reader | Writer, at: number): number => payloadEnd(source.view, at, VARIES) - at;

  const drop = (view: DataView, at: number): void => {
    const chunk = view.getInt32(at, true);
    view.setInt32(at, 0, true);
    if (chunk < 0) boxes.remove(~chunk);
    else if (chunk > 0) arena.garbage += lengthAt(arena.chunks[chunk - 1], view.getInt32(at + 4, true));
    if (arena.garbage > arena.bytes / 2 && arena.garbage > slots.bytes) compact();
  };

  const append = (view: DataView, at: number, source: Reader | Writer, from: number): void => {
    const place = arena.add(source, from, from + lengthAt(source, from));
    view.setInt32(at, arena.chunks.length, true);
    view.setInt32(at + 4, place, true);
  };

  const compact = (): void => {
    const { chunks } = arena;
    arena = new Arena();
    slots.eachValue((view, at) => {
      const chunk = view.getInt32(at, true);
      if (chunk > 0) append(view, at, chunks[chunk - 1], view.getInt32(at + 4, true));
    });
  };

  const copyIn = (view: DataView, at: number, source: Reader | Writer, from: number): void => {
    const chunk = view.getInt32(at, true) - 1;
    const place = view.getInt32(at + 4, true);
    const length = lengthAt(source, from);
    const spare = chunk < arena.sealed ? -1 : lengthAt(arena.chunks[chunk], place) - length;
    hasEncoded = true;
    if (spare >= 0) {
      arena.overwrite(chunk, place, source, from, from + length);
      arena.garbage += spare;
      return;
    }
    drop(view, at);
    append(view, at, source, from);
  };

  const box = (view: DataView, at: number, value: V): void => {
    const chunk = view.getInt32(at, true);
    if (chunk < 0 && boxes.values[~chunk] === value) return;
    drop(view, at);
    view.setInt32(at, ~boxes.add(value), true);
  };

  const borrow = (view: DataView, at: number): V => {
    const chunk = view.getInt32(at, true);
    return chunk < 0 ? boxes.lend(~chunk) : peek(view, at);
  };

  const isStored = (view: DataView, at: number): boolean => {
    const stored = arena.chunks[view.getInt32(at, true) - 1].view;
    const place = view.getInt32(at + 4, true);
    const end = 4 + prepared.view.getInt32(0, true);
    for (let i = 0; i < end; i++) if (stored.getUint8(place + i) !== prepared.view.getUint8(i)) return false;
    return true;
  };

  /** A large value is copied just as a small one is, so that what the program does to its own object later has no effect at any size. */
  const prepare = (view: DataView, at: number, value: V): void => {
    const chunk = at === 0 ? 0 : view.getInt32(at, true);
    const [own, check] = [lent, checkLent];
    lent = checkLent = undefined;
    if (chunk < 0) check?.();
    if (isObject(value) ? chunk < 0 || alwaysBoxes : chunk < 0 && typeof value === 'string') {
      const copy = boxes.unshared(value, own);
      placing = { value: copy };
      if (copy !== value || value === own || alwaysBoxes || !isObject(value)) return;
    }
    prepared.offset = 0;
    payload.write(prepared, value);
    if (chunk > 0 && isStored(view, at)) placing = 'nothing';
    else if (prepared.offset <= (isObject(value) ? SMALL_OBJECT : SMALL_TEXT)) placing = 'bytes';
    else placing = { value: isObject(value) ? payload.read(new Reader(prepared.view.buffer), 0) : value };
  };

  const place = (view: DataView, at: number): void => {
    if (placing === 'bytes') copyIn(view, at, prepared, 0);
    else if (placing !== 'nothing') box(view, at, placing.value);
    placing = 'nothing';
  };

  const varying: VaryingValues<V> = {
    isMissing: (view, at) => view.getInt32(at, true) === 0,
    copyIn,
    mergeIn(view, at, source, from, merge) {
      const [existing, incoming] = [borrow(view, at), payload.read(source, from)];
      const merged = merge(existing, incoming);
      // An object is kept with all that the codec knows nothing of.
      if (isObject(merged)) return box(view, at, boxes.unshared(merged, existing, incoming));
      prepare(view, at, merged);
      place(view, at);
    },
    get hasEncodedObjects() {
      return hasEncoded && !isText;
    },
    expose(isForGood) {
      if (isForGood && varying.hasEncodedObjects && slots.pins === 0) {
        hasEncoded = false;
        slots.eachValue((view, at) => {
          const value = peek(view, at);
          if (isObject(value)) box(view, at, value);
        });
      }
      boxes.expose(isForGood);
    },
    version(isRead) {
      const [now, version] = [arena, { values: boxes.values, isRead }];
      return {
        peek: (view, at) => peekIn(now, version.values, view, at),
        freeze() {
          now.sealed = now.chunks.length;
          boxes.leaveTo(version);
        },
      };
    },
    share() {
      const chunks = arena.share();
      const places = new Int32Array(2 * boxes.values.length);
      const encoded = new Arena();
      if (places.length > 0)
        slots.eachValue((view, at) => {
          const box = ~view.getInt32(at, true);
          if (box < 0) return;
          prepared.offset = 0;
          payload.write(prepared, boxes.values[box] as V);
          places[2 * box + 1] = encoded.add(prepared, 0, prepared.offset);
          places[2 * box] = chunks.length + encoded.chunks.length;
        });
      return { chunks: [...chunks, ...encoded.share()], boxes: places };
    },
    clear() {
      [arena, boxes, hasEncoded] = [new Arena(), new Boxes(codec), false];
    },
  };

  return {
    peek,
    lend(view, at) {
      lent = borrow(view, at);
      checkLent = view.getInt32(at, true) < 0 ? boxes.watch?.(lent) : undefined;
      return lent;
    },
    copyOut(view, at, writer) {
      const [chunk, place] = [view.getInt32(at, true), view.getInt32(at + 4, true)];
      if (chunk < 0) return codec.write(writer, boxes.values[~chunk] as V);
      const source = arena.chunks[chunk - 1];
      writer.append(source, place + 4, place + 4 + source.view.getInt32(place, true));
    },
    prepare,
    place,
    drop,
    varying,
  };
}
