import { types } from 'node:util';
import { fromCloneBytes, toCloneBytes } from '../cloning/clone-bytes.js';
import { type ErrorClass, classOf, instantiate } from './error-classes.js';
import { attempt } from './attempt.js';
import { describeThrown, isError } from './show.js';

/** A key, the place of its value in the record, and whether it is enumerable. */
type RecordField = [key: string, value: number, isEnumerable: boolean];

type RecordNode =
  | { primitive: unknown }
  /** What V8 can copy by itself, and its description in case it cannot be read back. */
  | { bytes: Uint8Array; text: string }
  | { error: ErrorClass; fields: RecordField[] }
  | { object: true; fields: RecordField[] }
  | { array: number; fields: RecordField[] }
  | { map: [number, number][] }
  | { set: number[] };

/**
 * A thrown value in a form that crosses between ranks whole, where structured clone would drop an error's class and fields, or fail.
 * It is a flat list in which nodes refer to each other by their places, so neither depth nor cycles matter. The value is the first.
 */
export type ErrorRecord = RecordNode[];

/** Getters can make up new objects for ever. Beyond this many, they are left to V8, which knows when to give up. */
const MAX_OBJECTS = 200_000;

function leaf(value: object): RecordNode {
  const text = describeThrown(value);
  const bytes = attempt(() => toCloneBytes(value));
  return bytes === undefined ? { primitive: text } : { bytes, text };
}

/** Whether an object has no state besides its own fields. */
const isPlain = (value: object): boolean => Object.prototype.toString.call(value) === '[object Object]';

/** Makes the record of a thrown value. It never throws, whatever the value's getters do. */
export function packError(thrown: unknown): ErrorRecord {
  const values = [thrown];
  const places = new Map<unknown, number>([[thrown, 0]]);
  const placeOf = (value: unknown): number => {
    if (typeof value !== 'object') return values.push(value) - 1;
    if (!places.has(value)) places.set(value, values.push(value) - 1);
    return places.get(value) as number;
  };
  const fieldsOf = (object: object, keys: Iterable<string>): RecordField[] =>
    [...keys].flatMap(
      (key) =>
        attempt((): [RecordField] => [
          [key, placeOf(Reflect.get(object, key)), Object.prototype.propertyIsEnumerable.call(object, key)],
        ]) ?? [],
    );

  const nodeOf = (value: unknown): RecordNode => {
    if (typeof value === 'function' || typeof value === 'symbol') return { primitive: describeThrown(value) };
    if (typeof value !== 'object' || value === null) return { primitive: value };
    if (places.size > MAX_OBJECTS) return leaf(value);
    if (isError(value)) {
      const { errorClass, keys } = classOf(value);
      // Code that shows an error takes these for strings.
      const texts = ['name', 'message', 'stack'].flatMap(
        (key) =>
          attempt((): [RecordField] => {
            const text = Reflect.get(value, key) as { toString(): string } | undefined;
            return [[key, placeOf(text === undefined ? text : String(text)), false]];
          }) ?? [],
      );
      return { error: errorClass, fields: [...texts, ...fieldsOf(value, keys)] };
    }
    if (Array.isArray(value)) return { array: value.length, fields: fieldsOf(value, Object.keys(value)) };
    if (types.isMap(value))
      return {
        map: [...Map.prototype.entries.call(value)].map(([key, item]) => [placeOf(key), placeOf(item)]),
      };
    if (types.isSet(value)) return { set: [...Set.prototype.values.call(value)].map(placeOf) };
    return isPlain(value) ? { object: true, fields: fieldsOf(value, Object.keys(value)) } : leaf(value);
  };

  const record: ErrorRecord = [];
  for (const value of values)
    record.push(attempt(() => nodeOf(value)) ?? { primitive: describeThrown(value) });
  return record;
}

function emptyValue(node: RecordNode): unknown {
  if ('primitive' in node) return node.primitive;
  if ('error' in node) return instantiate(node.error);
  if ('array' in node) return new Array(node.array);
  if ('object' in node) return {};
  if ('map' in node) return new Map();
  if ('set' in node) return new Set();
  return attempt(() => fromCloneBytes(node.bytes)) ?? node.text;
}

export function unpackError(record: ErrorRecord): unknown {
  const values = record.map(emptyValue);
  record.forEach((node, place) => {
    const value = values[place];
    if ('map' in node)
      for (const [key, item] of node.map) (value as Map<unknown, unknown>).set(values[key], values[item]);
    if ('set' in node) for (const item of node.set) (value as Set<unknown>).add(values[item]);
    if (!('fields' in node)) return;
    for (const [key, field, enumerable] of node.fields)
      Object.defineProperty(value, key, {
        value: values[field],
        enumerable,
        writable: true,
        configurable: true,
      });
  });
  return values[0];
}
