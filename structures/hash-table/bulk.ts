// Inserts whose keys are never made one by one.
import { inspect } from 'node:util';
import { specialise } from '../../lib/index.js';
import type { Keys } from './keys/keys.js';
import type { Emit, Outlet, Routes } from './senders.js';
import { Arena } from './storage/shard.js';

/** Without values, each is `undefined`. */
export type InsertMany<K, V> = (keys: ArrayLike<K>, values: ArrayLike<V> | undefined) => void;
export type InsertSlice<V> = (bytes: Uint8Array, start: number, end: number, value: V) => void;

/** V8 compiles a short function that is called often sooner, and better, than a long loop that it must enter halfway. */
function manyCode<K, V>(
  { pack, halves }: Keys<K>,
  { choose, isByHash }: Routes<K>,
  { emit, empty }: Outlet<V>,
): InsertMany<K, V> {
  const STRETCH = 256;
  const packHalves = isByHash ? halves?.pack : undefined;
  const reached = new Uint32Array(1);
  const sendKeys = (
    keys: ArrayLike<K>,
    values: ArrayLike<V> | undefined,
    start: number,
    end: number,
  ): void => {
    for (let i = start; i < end; i++) {
      const key = keys[(reached[0] = i)];
      emit(choose(pack(key), key), values?.[i] as V);
    }
  };
  const sendHalves = (
    words: Int32Array,
    values: ArrayLike<V> | undefined,
    start: number,
    end: number,
  ): void => {
    for (let i = start; i < end && packHalves; i++) {
      reached[0] = i;
      emit(choose(packHalves(words[2 * i], words[2 * i + 1]), undefined as K), values?.[i] as V);
    }
  };

  return (keys, values) => {
    const { length } = keys;
    const array = keys as unknown as BigInt64Array;
    const isHalves = packHalves !== undefined && array[Symbol.toStringTag] === halves?.arrayName;
    const words = isHalves ? new Int32Array(array.buffer, array.byteOffset, 2 * length) : undefined;
    try {
      for (let start = 0; start < length; start += STRETCH) {
        const end = Math.min(length, start + STRETCH);
        if (words) sendHalves(words, values, start, end);
        else sendKeys(keys, values, start, end);
      }
    } catch (error) {
      if (error instanceof TypeError || error instanceof RangeError)
        error.message += ` (at index ${reached[0]}; those before it were sent)`;
      throw error;
    } finally {
      empty();
    }
  };
}

export const manyOf = <K, V>(
  keys: Keys<K>,
  routes: Routes<K>,
  outlet: Outlet<V>,
  variant: unknown[],
): InsertMany<K, V> => specialise(manyCode<K, V>, ...variant)(keys, routes, outlet);

export function checkArray(what: string, array: unknown): void {
  if (!Array.isArray(array) && !(ArrayBuffer.isView(array) && 'length' in array))
    throw new TypeError(
      `${what} must be an array or a typed array, not ${inspect(array, { depth: 0, maxStringLength: 40 })}`,
    );
}

function refuseSlice(bytes: Uint8Array, start: number, end: number): never {
  if (!ArrayBuffer.isView(bytes) || bytes[Symbol.toStringTag] !== 'Uint8Array')
    throw new TypeError('A slice is taken from a Uint8Array or a Buffer');
  throw new RangeError(
    `There is no slice from ${inspect(start)} up to ${inspect(end)} in ${bytes.length} bytes`,
  );
}

function sliceCode<K, V>(
  packSlice: Required<Keys<K>>['packSlice'],
  { choose, isByHash }: Routes<K>,
  emit: Emit<V>,
  keyOfPacked: () => K,
  refuse: typeof refuseSlice,
): InsertSlice<V> {
  return (bytes, start, end, value) => {
    const isBytes =
      bytes instanceof Uint8Array || Object.prototype.toString.call(bytes) === '[object Uint8Array]';
    if (!isBytes || start >>> 0 !== start || end >>> 0 !== end || start > end || end > bytes.length)
      refuse(bytes, start, end);
    const route = packSlice(bytes, start, end);
    emit(choose(route, isByHash ? (undefined as K) : keyOfPacked()), value);
  };
}

export function sliceOf<K, V>(
  keys: Keys<K>,
  routes: Routes<K>,
  emit: Emit<V>,
  variant: unknown[],
): InsertSlice<V> {
  const { packSlice, packed } = keys;
  if (packSlice === undefined)
    return () => {
      throw new TypeError('Only keys of codec.string or codec.bytes can be given as slices');
    };
  const copy = new Arena();
  const keyOfPacked = (): K => {
    copy.writer.offset = 0;
    copy.add(packed, 4, packed.offset);
    return keys.unpack(copy.reader, 0, 0);
  };
  return specialise(sliceCode<K, V>, ...variant)(packSlice, routes, emit, keyOfPacked, refuseSlice);
}
