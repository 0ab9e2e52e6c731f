// Operations on many keys at once.
import { type Codec, specialise } from '../../../lib/index.js';
import { descriptionOf, lazily, type ScalarType } from '../../../lib/internal.js';
import { Items, recordSenderOf } from './fields.js';
import type { Outlet, Send } from './senders.js';

/**
 * The method of the user's that is served gives its name. Each of the others should be a `Many`, and is checked. An outlet without payloads
 * takes none.
 */
export type SendMany = (method: string, keys: unknown, payloads?: unknown) => void;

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

type List = ArrayLike<unknown>;

/** V8 compiles a short function that is called often sooner, and better, than a long loop that it must enter halfway. */
function eachItemCode(
  send: (index: number, keys: List, payloads: List | undefined) => void,
): (length: number, keys: List, payloads?: List) => void {
  const STRETCH = 256;
  const reached = new Uint32Array(1);
  const sendSome = (keys: List, payloads: List | undefined, start: number, end: number): void => {
    for (let i = start; i < end; i++) send((reached[0] = i), keys, payloads);
  };
  return (length, keys, payloads) => {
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

function itemCode<K, T>(send: Send<K, T>): Parameters<typeof eachItemCode>[0] {
  return (index, keys, payloads) => send(keys[index] as K, payloads?.[index] as T);
}

/** All ways fill the same stage. Typed arrays need no check, and so are copied into it whole, without making a number or a bigint. */
export function manySenderOf<K, T>(outlet: Outlet<K, T>): SendMany {
  const { key, payload, stage, needsKeys, send, variant } = outlet;
  const [keyItems, payloadItems] = [new Items(key, variant), new Items(payload.codec, variant)];
  const eachItem = lazily(() =>
    specialise(eachItemCode, ...variant)(specialise(itemCode<K, T>, ...variant)(send)),
  );
  const eachRecord = lazily(() =>
    specialise(eachItemCode, ...variant, 'columns')(recordSenderOf(outlet, keyItems, payloadItems)),
  );
  // Equal floats may differ in their bits.
  const keyType = needsKeys || arrayTypeOf(key)?.startsWith('Float') ? undefined : arrayTypeOf(key);
  const payloadType = arrayTypeOf(payload.codec);

  const sendArrays = (keys: List, payloads: List | undefined): void => {
    const { length } = keys;
    if (
      length < FEW ||
      !isOfType(keys, keyType) ||
      !(payloads === undefined || isOfType(payloads, payloadType))
    )
      return eachItem()(length, keys, payloads);
    for (let first = 0, count; first < length; first += count) {
      stage.begin();
      count = Math.min(length - first, Math.max(1, stage.capacity - stage.count));
      stage.keys.appendArray(keys.subarray(first, first + count));
      if (payloads !== undefined) stage.payloads.appendArray(payloads.subarray(first, first + count));
      stage.commit(count);
    }
  };

  return (method, keys, ...rest) => {
    const [payloads] = rest;
    const checkLengths = (a: number, b: number): void => {
      if (a !== b) throw new RangeError(`${method} was given ${a} keys, but ${b} values`);
    };
    if (keyItems.areItems(keys) && (rest.length === 0 || payloadItems.areItems(payloads))) {
      if (rest.length > 0) checkLengths((keys as List).length, (payloads as List).length);
      return sendArrays(keys as List, payloads as List | undefined);
    }
    try {
      const length = keyItems.take(`The keys of ${method}`, keys);
      if (rest.length > 0) checkLengths(length, payloadItems.take(`The values of ${method}`, payloads));
      eachRecord()(length, []);
    } finally {
      keyItems.drop();
      payloadItems.drop();
    }
  };
}
