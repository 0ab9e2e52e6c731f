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

const isOfType = (array: unknown, type: string | undefined): array is Int32Array =>
  type !== undefined && ArrayBuffer.isView(array) && (array as Int32Array)[Symbol.toStringTag] === type;

/** V8 compiles a short function that is called often sooner, and better, than a long loop that it must enter halfway. */
function eachItemCode<K, T>(send: Send<K, T>): SendMany<K, T> {
  const STRETCH = 256;
  const reached = new Uint32Array(1);
  const sendSome = (
    keys: ArrayLike<K>,
    payloads: ArrayLike<T> | undefined,
    start: number,
    end: number,
  ): void => {
    for (let i = start; i < end; i++) send(keys[(reached[0] = i)], payloads?.[i] as T);
  };
  return (keys, payloads) => {
    const { length } = keys;
    try {
      for (let start = 0; start < length; start += STRETCH)
        sendSome(keys, payloads, start, Math.min(length, start + STRETCH));
    } catch (error) {
      if (error instanceof TypeError || error instanceof RangeError)
        error.message += ` (at index ${reached[0]}; those before it were sent)`;
      throw error;
    }
  };
}

/** Both ways fill the same stage. Typed arrays need no check, and so are copied into it whole, without making a number or a bigint. */
export function manySenderOf<K, T>({
  key,
  payload,
  stage,
  needsKeys,
  send,
  variant,
}: Outlet<K, T>): SendMany<K, T> {
  const eachItem = specialise(eachItemCode<K, T>, ...variant)(send);
  // Equal floats may differ in their bits.
  const keyType = needsKeys || arrayTypeOf(key)?.startsWith('Float') ? undefined : arrayTypeOf(key);
  const payloadType = arrayTypeOf(payload.codec);

  return (keys, payloads) => {
    const { length } = keys;
    if (
      length < FEW ||
      !isOfType(keys, keyType) ||
      !(payloads === undefined || isOfType(payloads, payloadType))
    )
      return eachItem(keys, payloads);
    for (let first = 0, count; first < length; first += count) {
      stage.begin();
      count = Math.min(length - first, Math.max(1, stage.capacity - stage.count));
      stage.keys.appendArray(keys.subarray(first, first + count));
      if (payloads !== undefined) stage.payloads.appendArray(payloads.subarray(first, first + count));
      stage.commit(count);
    }
  };
}
