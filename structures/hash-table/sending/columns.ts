// Operations on many keys at once.
import { specialise } from '../../../lib/index.js';
import { lazily } from '../../../lib/internal.js';
import { ColumnSet, stretchSenderOf } from './fields.js';
import type { Outlet, Send } from './senders.js';
import { arrayTypeOf, isOfType } from './typed-columns.js';

/**
 * The keys and the payloads should each be a `Many`, which it checks. An outlet without payloads takes none.
 * @param method What the user has called, for an error.
 */
export type SendMany = (method: string, keys: unknown, payloads?: unknown) => void;

/** Below this many items, making views costs more than checking each item does. */
const FEW = 32;

type List = ArrayLike<unknown>;

/** V8 compiles a short function that is called often sooner, and better, than a long loop that it must enter halfway. */
const STRETCH = 256;

/** @param reached Is left at the index of an item that throws. */
function stretchOfItemsCode<K, T>(
  send: Send<K, T>,
  reached: Uint32Array,
): (keys: List, payloads: List | undefined, start: number, end: number) => void {
  return (keys, payloads, start, end) => {
    for (let i = start; i < end; i++) send(keys[(reached[0] = i)] as K, payloads?.[i] as T);
  };
}

/** Arrays and columns fill the same stage. Typed arrays need no check, and so are copied into it whole, without making a number or a bigint. */
export function manySenderOf<K, T>(outlet: Outlet<K, T>): SendMany {
  const { key, payload, stage, needsKeys, send, variant } = outlet;
  const [keyColumns, payloadColumns] = [new ColumnSet(key, variant), new ColumnSet(payload.codec, variant)];
  const reached = new Uint32Array(1);
  const stretchOfItems = lazily(() => specialise(stretchOfItemsCode<K, T>, ...variant)(send, reached));
  const stretchOfColumns = lazily(() => stretchSenderOf(outlet, keyColumns, payloadColumns));
  // Equal floats may differ in their bits.
  const keyType = needsKeys || arrayTypeOf(key)?.startsWith('Float') ? undefined : arrayTypeOf(key);
  const payloadType = arrayTypeOf(payload.codec);

  const inStretches = (length: number, sendSome: (start: number, end: number) => void): void => {
    try {
      for (let start = 0; start < length; start += STRETCH)
        sendSome(start, Math.min(length, start + STRETCH));
    } catch (error) {
      if (error instanceof TypeError || error instanceof RangeError)
        error.message += ` (at index ${reached[0]}; those before it were sent)`;
      throw error;
    }
  };

  const sendColumns = (start: number, end: number): void => {
    const sendSome = stretchOfColumns();
    try {
      while (start < end) start = sendSome(start, end);
    } catch {
      // Going on one by one sends all before the item at fault, and finds its index.
      while (start < end) start = sendSome((reached[0] = start), start + 1);
    }
  };

  const sendArrays = (keys: List, payloads: List | undefined): void => {
    const { length } = keys;
    if (
      length < FEW ||
      !isOfType(keys, keyType) ||
      !(payloads === undefined || isOfType(payloads, payloadType))
    )
      return inStretches(length, (start, end) => stretchOfItems()(keys, payloads, start, end));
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
    if (keyColumns.areItems(keys) && (rest.length === 0 || payloadColumns.areItems(payloads))) {
      if (rest.length > 0) checkLengths((keys as List).length, (payloads as List).length);
      return sendArrays(keys as List, payloads as List | undefined);
    }
    try {
      const length = keyColumns.take(`The keys of ${method}`, keys);
      if (rest.length > 0) checkLengths(length, payloadColumns.take(`The values of ${method}`, payloads));
      inStretches(length, sendColumns);
    } finally {
      keyColumns.drop();
      payloadColumns.drop();
    }
  };
}
