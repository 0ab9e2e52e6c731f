// Inserts whose keys are never made one by one.
import { inspect } from 'node:util';
import { specialise } from '../../lib/index.js';
import type { Keys } from './keys/keys.js';
import type { Emit, Routes } from './senders.js';
import { Arena } from './storage/shard.js';

/** Without values, each is `undefined`. */
export type InsertMany<K, V> = (keys: ArrayLike<K>, values: ArrayLike<V> | undefined) => void;
export type InsertSlice<V> = (bytes: Uint8Array, start: number, end: number, value: V) => void;

function manyCode<K, V>(
  { pack, halves }: Keys<K>,
  { choose, isByHash }: Routes<K>,
  emit: Emit<V>,
): InsertMany<K, V> {
  const packHalves = halves?.pack;
  return (keys, values) => {
    const { length } = keys;
    let i = 0;
    try {
      if (
        packHalves &&
        isByHash &&
        (keys as { [Symbol.toStringTag]?: string })[Symbol.toStringTag] === halves.arrayName
      ) {
        const { buffer, byteOffset } = keys as unknown as BigInt64Array;
        const words = new Int32Array(buffer, byteOffset, 2 * length);
        for (; i < length; i++)
          emit(choose(packHalves(words[2 * i], words[2 * i + 1]), undefined as K), values?.[i] as V);
      } else {
        for (; i < length; i++) {
          const key = keys[i];
          emit(choose(pack(key), key), values?.[i] as V);
        }
      }
    } catch (error) {
      if (error instanceof TypeError || error instanceof RangeError)
        error.message += ` (at index ${i}; those before it were sent)`;
      throw error;
    }
  };
}

export const manyOf = <K, V>(
  keys: Keys<K>,
  routes: Routes<K>,
  emit: Emit<V>,
  variant: unknown[],
): InsertMany<K, V> => specialise(manyCode<K, V>, ...variant)(keys, routes, emit);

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
