// The order of one entity's events at one time. It goes by their values alone, so it cannot depend on which rank scheduled them, or when.
// Two events that it does not tell apart are equal, and their order makes no difference.
import { inspect } from 'node:util';
import { type Codec, Writer } from '../../lib/index.js';
import { decoded, type Description, descriptionOf } from '../../lib/internal.js';

export type TieOrder<T> = (a: T, b: T) => number;

/** A total order of primitives, with -0 before 0 and NaN last. */
function ascending(a: number | bigint | string | boolean, b: typeof a): number {
  if (a < b) return -1;
  if (a > b) return 1;
  if (a === b) return a === 0 ? Number(Object.is(b, -0)) - Number(Object.is(a, -0)) : 0;
  return Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

const UNABRIDGED = {
  depth: Infinity,
  maxArrayLength: Infinity,
  maxStringLength: Infinity,
  breakLength: Infinity,
};

function byBytes<T>({ write }: Codec<T>): TieOrder<T> {
  const [left, right] = [new Writer(), new Writer()];
  return (a, b) => {
    left.offset = right.offset = 0;
    write(left, a);
    write(right, b);
    const length = Math.min(left.offset, right.offset);
    for (let i = 0; i < length; i++)
      if (left.bytes[i] !== right.bytes[i]) return left.bytes[i] - right.bytes[i];
    return left.offset - right.offset;
  };
}

/** Compares part by part. The first part that differs decides. */
function lexicographic(count: number, orderAt: (index: number) => number): number {
  let order = 0;
  for (let i = 0; order === 0 && i < count; i++) order = orderAt(i);
  return order;
}

/**
 * Orders a union's values by variant, and then by fields. Each variant is a struct whose first field is the tag, and
 * the tag's codec reads the variant's name from no bytes.
 */
function byVariants<T>(variants: Codec<unknown>[]): TieOrder<T> {
  const fields = variants.map(
    (variant) => descriptionOf(variant) as Extract<Description, { names: string[] }>,
  );
  const tag = fields[0].names[0] as keyof T;
  const numbers = new Map(fields.map(({ parts }, number) => [decoded(parts[0], new Uint8Array(0)), number]));
  const orders = variants.map(tieOrderOf);
  return (a, b) => {
    const number = numbers.get(a[tag]) as number;
    return number - (numbers.get(b[tag]) as number) || orders[number](a, b);
  };
}

function byElements(order: TieOrder<unknown>): TieOrder<ArrayLike<unknown>> {
  return (a, b) =>
    lexicographic(Math.min(a.length, b.length), (i) => order(a[i], b[i])) || a.length - b.length;
}

export function tieOrderOf<T>(codec: Codec<T>): TieOrder<T> {
  const description = descriptionOf(codec);
  switch (description?.kind) {
    case 'scalar':
    case 'string':
      return ascending as TieOrder<T>;
    case 'constant':
      return () => 0;
    case 'struct':
    case 'tuple': {
      const [names, orders] = [description.names as (keyof T)[], description.parts.map(tieOrderOf)];
      return (a, b) => lexicographic(names.length, (i) => orders[i](a[names[i]], b[names[i]]));
    }
    case 'union':
      return byVariants(description.parts);
    case 'optional': {
      const order = tieOrderOf(description.parts[0]);
      const presence = (value: T): number => (value === undefined ? 0 : value === null ? 1 : 2);
      return (a, b) => presence(a) - presence(b) || (presence(a) === 2 ? order(a, b) : 0);
    }
    case 'array':
      return byElements(tieOrderOf(description.parts[0])) as TieOrder<T>;
    case 'typedArray':
      return byElements(ascending as TieOrder<unknown>) as TieOrder<T>;
    case 'any':
      // The bytes that V8 serialises for a value depend on its representation in memory, so the printed forms are
      // compared.
      return (a, b) => ascending(inspect(a, UNABRIDGED), inspect(b, UNABRIDGED));
    case undefined:
      return byBytes(codec);
  }
}
