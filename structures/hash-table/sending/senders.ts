// The functions that append one key and its payload to a stage.
import {
  type Codec,
  type FixedLayout,
  type Port,
  type Rank,
  Reader,
  specialise,
  Writer,
} from '../../../lib/index.js';
import { descriptionOf, show } from '../../../lib/internal.js';
import { RecordWidths } from '../../batches/router.js';
import { memoise } from '../../memoise.js';
import type { Keys } from '../keys/keys.js';
import type { Payload } from '../payloads.js';
import { Hasher } from './hasher.js';
import type { Interleaving } from './interleaving.js';
import { Stage } from './stage.js';

export type Send<K, T> = (key: K, payload: T) => void;
export type SendSlice<T> = (bytes: Uint8Array, start: number, end: number, payload: T) => void;

/** The sending side of one of a table's ports. */
export interface Outlet<K, T> {
  readonly key: Codec<K>;
  readonly keys: Keys<K>;
  readonly payload: Payload<T>;
  readonly stage: Stage;
  /** Each key must be made and given to `send`, since the user's `owner` or a trace looks at it. */
  readonly needsKeys: boolean;
  readonly send: Send<K, T>;
  /** What `specialise` should tell outlets apart by. */
  readonly variant: unknown[];
}

interface OutletParts<K, T> extends Omit<Outlet<K, T>, 'stage' | 'send' | 'needsKeys'> {
  /** The user's `owner`, if there is one. */
  readonly owner: ((key: K) => number) | undefined;
  readonly interleaving: Interleaving;
}

/** @param isText The payload is a string. One that is sent to many keys in a row is encoded once, and then its bytes are copied. */
function appendCode<K, T>(
  stage: Stage,
  { write: writeKey }: Keys<K>,
  { write }: Payload<T>,
  isText: boolean,
): Send<K, T> {
  const last = { text: undefined as unknown, start: 0, change: -1 };
  return (key, payload) => {
    stage.begin();
    const { keys, payloads } = stage;
    const start = payloads.offset;
    writeKey(keys, key);
    if (isText && stage.changes === last.change && payload === last.text)
      payloads.append(payloads, last.start, start);
    else write(payloads, payload);
    if (isText) {
      last.text = payload;
      last.start = start;
      last.change = (stage.changes + 1) | 0;
    }
    stage.commit(1);
  };
}

/**
 * Items of known size are appended without a cursor. Tables with the same codecs share `append`, so that V8 inlines it, with all
 * its constants, also where a program calls several of them in turn.
 */
function fixedAppendCode<K, T>(
  view: DataView,
  storeKey: FixedLayout<K>['store'],
  store: FixedLayout<T>['store'],
  keyWidth: number,
  payloadWidth: number,
): (stage: Stage) => Send<K, T> {
  function append(stage: Stage, key: K, payload: T): void {
    if (stage.keyEnd === stage.keyLimit) stage.reopen();
    const { keyEnd, payloadEnd } = stage;
    storeKey(view, keyEnd, key);
    store(view, payloadEnd, payload);
    stage.keyEnd = (keyEnd + keyWidth) | 0;
    stage.payloadEnd = (payloadEnd + payloadWidth) | 0;
  }
  return (stage) => (key, payload) => append(stage, key, payload);
}

/** The code for a rank's memory of stages, a codec of keys, and a codec of payloads. */
const fixedAppends = memoise(() => memoise(() => memoise((): { forStage?: unknown } => ({}))));

function appendOf<K, T>(stage: Stage, { key, keys, payload, variant }: OutletParts<K, T>): Send<K, T> {
  const [storeKey, store] = [keys.store, payload.fixed?.store];
  const isText = descriptionOf(payload.codec)?.kind === 'string';
  if (!storeKey || !store || stage.capacity === 0)
    return specialise(appendCode<K, T>, ...variant)(stage, keys, payload, isText);
  const { view } = stage.memory.keys;
  const code = fixedAppends(view)(key)(payload.codec) as { forStage?: (stage: Stage) => Send<K, T> };
  const make = (): typeof fixedAppendCode<K, T> => specialise(fixedAppendCode, key.name, payload.codec.name);
  return (code.forStage ??= make()(view, storeKey, store, keys.width, payload.width))(stage);
}

function placedCode<K, T>(stage: Stage, owner: (key: K) => number, append: Send<K, T>): Send<K, T> {
  const owners = stage.owners as number[];
  return (key, payload) => {
    const rank = owner(key);
    stage.begin();
    owners[stage.count] = rank;
    append(key, payload);
  };
}

/** @param commutes The records may pass operations on other keys. */
export function outletOf<K, T>(
  rank: Rank,
  port: Port,
  commutes: boolean,
  parts: OutletParts<K, T>,
): Outlet<K, T> {
  const { keys, payload, owner, variant } = parts;
  const { journal } = rank.runtime.host;
  const needsKeys = owner !== undefined || journal !== undefined;
  const stage = new Stage(
    rank,
    port,
    parts.interleaving,
    new RecordWidths(keys.width, payload.width),
    commutes,
    needsKeys,
  );
  const append = appendOf(stage, parts);
  const placed = (choose: (key: K) => number): Send<K, T> =>
    specialise(placedCode<K, T>, ...variant)(stage, choose, append);
  if (journal === undefined) return { ...parts, stage, send: owner ? placed(owner) : append, needsKeys };
  let to = 0;
  const unnoted = placed((key) => (to = owner ? owner(key) : Hasher.of(rank).pack(keys, stage.format, key)));
  return {
    ...parts,
    stage,
    send: (key, value) => (unnoted(key, value), journal.sends(port.endpoint, to)),
    needsKeys,
  };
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
    if (
      !(bytes instanceof Uint8Array) ||
      start >>> 0 !== start ||
      end >>> 0 !== end ||
      start > end ||
      end > bytes.length
    )
      check(bytes, start, end);
    stage.begin();
    const { keys, payloads } = stage;
    writeSlice(keys, bytes, start, end);
    write(payloads, payload);
    stage.commit(1);
  };
}

export function sliceSenderOf<K, T>({
  keys,
  payload,
  stage,
  needsKeys,
  send,
  variant,
}: Outlet<K, T>): SendSlice<T> {
  const { writeSlice } = keys;
  if (writeSlice === undefined)
    return () => {
      throw new TypeError('Only keys of codec.string or codec.bytes can be given as slices');
    };
  if (!needsKeys) return specialise(sliceCode<K, T>, ...variant)(stage, writeSlice, payload, checkSlice);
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
