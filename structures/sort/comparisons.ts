// Checking and adapting a user's comparison. A sort only asks it whether one item must come after another.
import { type Codec, copier } from '../../lib/index.js';
import { attempt, hasScalar, show } from '../../lib/internal.js';

export type Compare<T> = (a: T, b: T) => number;

/** The number of places at which a rank's items are compared with their copies. */
const PAIRS = 16;

/**
 * Gives a comparison that is positive only if its first item must come after the second. `a > b` is one already, and so is
 * `a > b ? 1 : -1`, but `a < b ? -1 : 1` says that of equal items too.
 */
export function strictComparison<T>(compare: Compare<T>, item: T): Compare<T> {
  const result: unknown = compare(item, item);
  if (typeof (result as Partial<PromiseLike<unknown>> | undefined)?.then === 'function')
    throw new TypeError('The comparison of sort has given a promise, and must give a number at once');
  return (result as number) > 0 ? (a, b) => (compare(b, a) > 0 ? 0 : 1) : compare;
}

/** Gives -1, 0 or 1 by asking both ways. */
export const signOf = <T>(compare: Compare<T>, a: T, b: T): number =>
  Number(compare(a, b) > 0) - Number(compare(b, a) > 0);

/** Gives a stand-in for an item. It adds to `lost` each field, at any depth, that is read and that the copy lacks. */
function recordingReads<T>(item: T, copy: unknown, lost: Set<string>, path = ''): T {
  const isPlain = (value: unknown): value is object =>
    Array.isArray(value) || Object.prototype.toString.call(value) === '[object Object]';
  if (!isPlain(item) || !isPlain(copy)) return item;
  // The stand-in is no proxy of the item itself, which may be frozen or have private fields.
  const get = (_: unknown, name: string | symbol): unknown => {
    const value: unknown = Reflect.get(item, name);
    if (value !== undefined && !(name in copy)) lost.add(path + String(name));
    return recordingReads(value, Reflect.get(copy, name), lost, `${path}${String(name)}.`);
  };
  return new Proxy({}, { get }) as T;
}

/**
 * Whether items must be replaced with their copies before they are compared, since those are rounded and may be in another order. That
 * cannot be done if the comparison reads a field that the copies lack.
 */
export function mustCopyFirst<T>(item: T, codec: Codec<T>, compare: Compare<T>): boolean {
  if (!hasScalar(codec, 'f32')) return false;
  const lost = new Set<string>();
  const standIn = recordingReads(item, copier(codec)(item), lost);
  attempt(() => compare(standIn, standIn));
  return lost.size === 0;
}

/**
 * Other ranks compare copies of the items. This gives an error message if, in a sample of the sorted items, the copies
 * compare differently because they lack a field. A codec that only rounds may make items equal, which does no harm.
 */
export function findUnsentFields<T>(items: T[], codec: Codec<T>, compare: Compare<T>): string | undefined {
  const copy = copier(codec);
  const pairs = Math.min(PAIRS, items.length - 1);
  const placeOf = (pair: number): number => Math.floor((pair * (items.length - 1)) / pairs);
  for (let pair = 0; pair < pairs; pair++) {
    const a = items[placeOf(pair)];
    // Neighbours show a field that only breaks ties.
    for (const b of [items[placeOf(pair + 1)], items[placeOf(pair) + 1]]) {
      const copies = [copy(a), copy(b)] as const;
      if (signOf(compare, a, b) === attempt(() => signOf(compare, ...copies))) continue;
      const lost = new Set<string>();
      attempt(() => compare(recordingReads(a, copies[0], lost), recordingReads(b, copies[1], lost)));
      if (lost.size > 0)
        return `The comparison of sort reads ${[...lost].map((name) => show(name)).join(' and ')}, which ${codec.name} does not send: add that to the codec, or sort with { by }`;
    }
  }
  return undefined;
}
