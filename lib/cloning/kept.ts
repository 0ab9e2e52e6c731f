// Values that a structure keeps as objects: making them its own, and keeping their memory from being moved away.
import { eachObject } from './each-object.js';
import { copyOf } from './views.js';

const keptMemory = new WeakSet<ArrayBufferLike>();

/** Whether a structure needs an array's memory, so that it must be copied where it would be moved. */
export const isKept = (array: ArrayBufferView): boolean => keptMemory.has(array.buffer);

/** Declares that the memory of all the typed arrays in a value is needed. */
export const keepArrays = (value: unknown): void =>
  eachObject(value, (object) => ArrayBuffer.isView(object) && keptMemory.add(object.buffer));

/**
 * Copies the plain data in a value: arrays, typed arrays, maps, sets, dates and object literals. An instance of any other class is
 * left in place, since nothing can copy its private fields.
 * @param copies The copy of each object that has been met. An object that maps to itself is not copied.
 */
export function copyPlainData<T>(value: T, copies = new Map<unknown, unknown>()): T {
  if (typeof value !== 'object' || value === null) return value;
  if (copies.has(value)) return copies.get(value) as T;
  const inner = (part: unknown): unknown => copyPlainData(part, copies);
  const noted = <Copy>(copy: Copy): Copy => (copies.set(value, copy), copy);
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (Buffer.isBuffer(value)) noted(Buffer.from(copyOf(value).buffer));
  else if (ArrayBuffer.isView(value)) noted(copyOf(value));
  else if (prototype === Date.prototype) noted(new Date(Number(value)));
  else if (Array.isArray(value)) {
    const copy = noted(value.slice());
    for (let i = 0; i < copy.length; i++) if (typeof copy[i] === 'object') copy[i] = inner(copy[i]);
  } else if (prototype === Map.prototype) {
    const copy = noted(new Map());
    for (const [key, part] of value as unknown as Map<unknown, unknown>) copy.set(inner(key), inner(part));
  } else if (prototype === Set.prototype) {
    const copy = noted(new Set());
    for (const part of value as unknown as Set<unknown>) copy.add(inner(part));
  } else if (prototype === Object.prototype || prototype === null) {
    const copy = noted<Record<string, unknown>>({ ...(value as object) });
    if (prototype === null) Object.setPrototypeOf(copy, null);
    for (const name of Object.keys(copy)) if (typeof copy[name] === 'object') copy[name] = inner(copy[name]);
  } else return value;
  return copies.get(value) as T;
}
