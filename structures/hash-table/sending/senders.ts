// The way of a key and its payload into a stage.
import { type FixedLayout, type Port, type Rank, Reader, specialise, Writer } from '../../../lib/index.js';
import { show } from '../../../lib/internal.js';
import type { Keys } from '../keys/keys.js';
import type { Payload } from '../payloads.js';
import { Stage } from './stage.js';

export type Send<K, T> = (key: K, payload: T) => void;
export type SendSlice<T> = (bytes: Uint8Array, start: number, end: number, payload: T) => void;

/** All that a key needs to come to one of a table's ports. */
export interface Outlet<K, T> {
  readonly keys: Keys<K>;
  readonly payload: Payload<T>;
  readonly stage: Stage;
  /** Asks the user's function, if there is one. */
  readonly owner: ((key: K) => number) | undefined;
  readonly send: Send<K, T>;
  /** What `specialise` should tell outlets apart by. */
  readonly variant: unknown[];
}

function appendCode<K, T>(stage: Stage, { write: writeKey }: Keys<K>, { write }: Payload<T>): Send<K, T> {
  return (key, payload) => {
    const writer = stage.begin();
    writeKey(writer, key);
    write(writer, payload);
    stage.commit(writer.offset, 1);
  };
}

/** The same for a record of known size, which needs no cursor. */
function fixedAppendCode<K, T>(stage: Stage, storeKey: FixedLayout<K>['store'], { store }: FixedLayout<T>): Send<K, T> {
  const { keyWidth } = stage;
  const width = keyWidth + stage.payloadWidth;
  return (key, payload) => {
    if (!stage.isOpen) stage.open();
    const { end } = stage;
    const { view } = stage.writer;
    storeKey(view, end, key);
    store(view, (end + keyWidth) | 0, payload);
    stage.commit((end + width) | 0, 1);
  };
}

function placedCode<K, T>(stage: Stage, owner: (key: K) => number, append: Send<K, T>): Send<K, T> {
  const owners = stage.owners as number[];
  return (key, payload) => {
    const rank = owner(key);
    owners[stage.count] = rank;
    append(key, payload);
  };
}

/** @param commutes As for a stage. */
export function outletOf<K, T>(
  rank: Rank,
  port: Port,
  commutes: boolean,
  parts: Omit<Outlet<K, T>, 'stage' | 'send'>,
): Outlet<K, T> {
  const { keys, payload, owner, variant } = parts;
  const stage = new Stage(rank, port, keys.width, payload.width, commutes, owner !== undefined);
  const append =
    keys.store && payload.fixed
      ? specialise(fixedAppendCode<K, T>, ...variant)(stage, keys.store, payload.fixed)
      : specialise(appendCode<K, T>, ...variant)(stage, keys, payload);
  const send = owner ? specialise(placedCode<K, T>, ...variant)(stage, owner, append) : append;
  return { ...parts, stage, send };
}

function checkSlice(bytes: Uint8Array, start: number, end: number): void {
  if (!ArrayBuffer.isView(bytes) || bytes[Symbol.toStringTag] !== 'Uint8Array')
    throw new TypeError('A slice is taken from a Uint8Array or a Buffer');
  if (start >>> 0 !== start || end >>> 0 !== end || start > end || end > bytes.length)
    throw new RangeError(`There is no slice from ${show(start)} up to ${show(end)} in ${bytes.length} bytes`);
}

function sliceCode<K, T>(
  stage: Stage,
  writeSlice: Required<Keys<K>>['writeSlice'],
  { write }: Payload<T>,
  check: typeof checkSlice,
): SendSlice<T> {
  return (bytes, start, end, payload) => {
    if (!(bytes instanceof Uint8Array) || start >>> 0 !== start || end >>> 0 !== end || start > end || end > bytes.length)
      check(bytes, start, end);
    const writer = stage.begin();
    writeSlice(writer, bytes, start, end);
    write(writer, payload);
    stage.commit(writer.offset, 1);
  };
}

export function sliceSenderOf<K, T>({ keys, payload, stage, owner, send, variant }: Outlet<K, T>): SendSlice<T> {
  const { writeSlice } = keys;
  if (writeSlice === undefined)
    return () => {
      throw new TypeError('Only keys of codec.string or codec.bytes can be given as slices');
    };
  if (owner === undefined) return specialise(sliceCode<K, T>, ...variant)(stage, writeSlice, payload, checkSlice);
  // The user's function needs the key itself.
  const writer = new Writer();
  let reader = new Reader(writer.view.buffer);
  return (bytes, start, end, value) => {
    checkSlice(bytes, start, end);
    writer.offset = 0;
    writeSlice(writer, bytes, start, end);
    if (reader.view.buffer !== writer.view.buffer) reader = new Reader(writer.view.buffer);
    send(keys.unpack(reader, 4, 0), value);
  };
}
