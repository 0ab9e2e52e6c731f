// Operations on many keys at once.
import { type Codec, specialise } from '../../../lib/index.js';
import { descriptionOf, type ScalarType } from '../../../lib/internal.js';
import type { Outlet, Send } from './senders.js';

/** Without payloads, each is `undefined`. */
export type SendMany<K, T> = (keys: ArrayLike<K>, payloads: ArrayLike<T> | undefined) => void;

/** The typed arrays whose elements have the very bytes of a codec, in whole words. Every element then fits. */
const ARRAYS: Partial<Record<ScalarType, string>> = {
  u32: 'Uint32Array',
  i32: 'Int32Array',
  u64: 'BigUint64Array',
  i64: 'BigInt64Array',
  f32: 'Float32Array',
  f64: 'Float64Array',
};
/** Below this many items, making views costs more than checking each item does. */
const FEW = 32;

function arrayTypeOf<T>(codec: Codec<T>): string | undefined {
  const description = descriptionOf(codec);
  return description?.kind === 'scalar' ? ARRAYS[description.type] : undefined;
}

function wordsOf(array: unknown, type: string | undefined): Int32Array | undefined {
  const typed = array as Int32Array;
  if (type === undefined || !ArrayBuffer.isView(array) || typed[Symbol.toStringTag] !== type) return undefined;
  return new Int32Array(typed.buffer, typed.byteOffset, typed.byteLength / 4);
}

/** Copies `count` items of a column, from number `first` on, into records. Widths and places are in words. */
function copyColumn(column: Int32Array, width: number, first: number, count: number, records: Int32Array, at: number, stride: number): void {
  for (let word = 0; word < width; word++)
    for (let i = 0, from = first * width + word, to = at + word; i < count; i++, from += width, to += stride)
      records[to] = column[from];
}

/** V8 compiles a short function that is called often sooner, and better, than a long loop that it must enter halfway. */
function eachItemCode<K, T>(send: Send<K, T>): SendMany<K, T> {
  const STRETCH = 256;
  const reached = new Uint32Array(1);
  const sendSome = (keys: ArrayLike<K>, payloads: ArrayLike<T> | undefined, start: number, end: number): void => {
    for (let i = start; i < end; i++) send(keys[(reached[0] = i)], payloads?.[i] as T);
  };
  return (keys, payloads) => {
    const { length } = keys;
    try {
      for (let start = 0; start < length; start += STRETCH) sendSome(keys, payloads, start, Math.min(length, start + STRETCH));
    } catch (error) {
      if (error instanceof TypeError || error instanceof RangeError)
        error.message += ` (at index ${reached[0]}; those before it were sent)`;
      throw error;
    }
  };
}

/** Both ways fill the same stage. Typed arrays need no check, and so are copied into it word by word, without making a number or a bigint. */
export function manySenderOf<K, T>(key: Codec<K>, { payload, stage, owner, send, variant }: Outlet<K, T>): SendMany<K, T> {
  const eachItem = specialise(eachItemCode<K, T>, ...variant)(send);
  // Equal floats may differ in their bits.
  const keyType = owner || arrayTypeOf(key)?.startsWith('Float') ? undefined : arrayTypeOf(key);
  const payloadType = arrayTypeOf(payload.codec);
  const [keyWords, payloadWords] = [stage.keyWidth >> 2, stage.payloadWidth >> 2];
  const stride = keyWords + payloadWords;

  return (keys, payloads) => {
    const { length } = keys;
    const keyColumn = length < FEW ? undefined : wordsOf(keys, keyType);
    const payloadColumn = keyColumn && (payloads === undefined ? keyColumn : wordsOf(payloads, payloadType));
    if (keyColumn === undefined || payloadColumn === undefined) return eachItem(keys, payloads);
    for (let first = 0, count; first < length; first += count) {
      const { view, offset } = stage.begin();
      const records = new Int32Array(view.buffer, 0, view.byteLength >> 2);
      count = Math.min(length - first, Math.max(1, Math.ceil((stage.limit - offset) / 4 / stride)));
      copyColumn(keyColumn, keyWords, first, count, records, offset >> 2, stride);
      copyColumn(payloadColumn, payloadWords, first, count, records, (offset >> 2) + keyWords, stride);
      stage.commit(offset + 4 * stride * count, count);
    }
  };
}
