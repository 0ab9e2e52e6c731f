import { inspect, types } from 'node:util';
import { Serializer } from 'node:v8';

/** A thrown value in a form that crosses between ranks whole. Structured clone drops an error's name and fields. */
export type ErrorRecord =
  | { value: unknown }
  | { list: ErrorRecord[] }
  | { name: string; message: string; stack?: string; fields: [string, ErrorRecord, boolean][] };

const MAX_DEPTH = 8;
const STANDARD = [EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError];

function cloneable(value: unknown): unknown {
  try {
    new Serializer().writeValue(value);
    return value;
  } catch {
    return inspect(value);
  }
}

const isError = (value: unknown): value is Error => value instanceof Error || types.isNativeError(value);

export function packError(thrown: unknown, depth = 0): ErrorRecord {
  if (depth > MAX_DEPTH) return { value: inspect(thrown, { depth: 0 }) };
  if (Array.isArray(thrown) && thrown.some(isError)) {
    return { list: thrown.map((item) => packError(item, depth + 1)) };
  }
  if (!isError(thrown)) return { value: cloneable(thrown) };
  const fields = Object.entries(Object.getOwnPropertyDescriptors(thrown))
    .filter(([key, field]) => 'value' in field && !['name', 'message', 'stack'].includes(key))
    .map(([key, field]): [string, ErrorRecord, boolean] => [
      key,
      packError(field.value, depth + 1),
      field.enumerable === true,
    ]);
  return { name: thrown.name, message: thrown.message, stack: thrown.stack, fields };
}

export function unpackError(record: ErrorRecord): unknown {
  if ('value' in record) return record.value;
  if ('list' in record) return record.list.map(unpackError);
  const Kind = STANDARD.find((kind) => kind.name === record.name) ?? Error;
  const error = new Kind(record.message);
  const define = (key: string, value: unknown, enumerable: boolean): unknown =>
    Object.defineProperty(error, key, { value, enumerable, writable: true, configurable: true });
  define('name', record.name, false);
  define('stack', record.stack, false);
  for (const [key, field, enumerable] of record.fields) define(key, unpackError(field), enumerable);
  return error;
}
