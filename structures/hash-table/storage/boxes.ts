import { type Codec, copier } from '../../../lib/index.js';
import { copyPlainData, descriptionOf, hasKind, keepArrays } from '../../../lib/internal.js';

export const isObject = (value: unknown): value is Record<string | number, unknown> =>
  typeof value === 'object' && value !== null;

/** An object with more fields than this is taken for a dictionary, which a function does not put inside its result. */
const FEW_FIELDS = 16;

/** Notes what is in a value. The result replaces the objects that have been put into it since with copies. */
type Watch = (value: unknown) => (() => void) | undefined;

/** The watch looks only at the fields of structs and at the ends of arrays, which takes no longer for a long list. */
function watchOf(codec: Codec<unknown>): Watch | undefined {
  const description = descriptionOf(codec);
  const canHoldObjects = (part: Codec<unknown>): boolean =>
    !['scalar', 'string', 'constant'].includes(descriptionOf(part)?.kind ?? '');
  if (description === undefined || !('parts' in description) || !description.parts.some(canHoldObjects))
    return undefined;
  if (description.kind === 'optional') return watchOf(description.parts[0]);
  if (description.kind === 'array')
    return (list) => {
      if (!Array.isArray(list)) return undefined;
      const { length } = list;
      return () => {
        for (let i = length; i < list.length; i++) list[i] = copyPlainData(list[i] as unknown);
      };
    };
  if (!('names' in description)) return undefined;
  const inner = description.parts.map(watchOf);
  return (record) => {
    if (!isObject(record)) return undefined;
    const fields = description.names.map((name, i) => ({
      name,
      old: record[name],
      check: inner[i]?.(record[name]),
    }));
    return () => {
      for (const { name, old, check } of fields)
        if (record[name] === old) check?.();
        else record[name] = copyPlainData(record[name]);
    };
  };
}

/** The values that are kept as JavaScript objects. No two keys share one, and none that the program holds is changed by the table. */
export class Boxes<V> {
  values: (V | undefined)[] = [];
  /** The earlier lists of values, which iterators may still read. An iterator that is abandoned never says so. */
  private earlier: WeakRef<{ values: (V | undefined)[]; isRead: () => boolean }>[] = [];
  private free: number[] = [];
  /** For each box, whether the program may hold its object. */
  private exposed: boolean[] = [];
  readonly watch: Watch | undefined;
  private readonly hasArrays: boolean;
  private copy: ((value: V) => V) | undefined;

  constructor(private readonly codec: Codec<V>) {
    this.watch = watchOf(codec as Codec<unknown>);
    this.hasArrays = hasKind(codec, 'typedArray', 'any', undefined);
  }

  /** @param value Nothing else may refer to it. */
  add(value: V): number {
    const index = this.free.pop() ?? this.values.length;
    this.values[index] = value;
    this.exposed[index] = false;
    if (this.hasArrays) keepArrays(value);
    return index;
  }

  remove(index: number): void {
    this.values[index] = undefined;
    this.free.push(index);
  }

  /** Gives a box's object to be changed in place. If the program may hold it, the box first gets a copy. */
  lend(index: number): V {
    const value = this.values[index] as V;
    if (!this.exposed[index] || !isObject(value)) return value;
    const copy = (): V => (this.copy ??= copier(this.codec))(value);
    // An iterator that has yet to come to it gets the codec's copy, which shares nothing with it whatever its class.
    this.earlier = this.earlier.filter((reference) => {
      const version = reference.deref();
      if (version?.values[index] === value && version.isRead()) version.values[index] = copy();
      return version?.isRead();
    });
    let own: V = copyPlainData(value);
    // A user's codec can make an instance of a user's class.
    if (own === value && descriptionOf(this.codec) === undefined) own = copy();
    this.remove(index);
    return this.values[this.add(own)] as V;
  }

  /** Copies what a function has returned, except for the parts that it has taken from the table's own objects. */
  unshared(value: V, ...own: unknown[]): V {
    if (own.includes(value)) return value;
    const kept = new Map<unknown, unknown>();
    for (const object of own.filter(isObject)) {
      kept.set(object, object);
      if (ArrayBuffer.isView(object) || (Array.isArray(object) && object.length > FEW_FIELDS)) continue;
      let left = FEW_FIELDS;
      for (const name in object) {
        if (left-- === 0) break;
        kept.set(object[name], object[name]);
      }
    }
    return copyPlainData(value, kept);
  }

  /** @param isForGood The program may keep the objects. */
  expose(isForGood: boolean): void {
    if (isForGood) this.exposed.fill(true);
    if (this.hasArrays) for (const value of this.values) keepArrays(value);
  }

  /** Leaves the present list to an iterator. */
  leaveTo(version: { values: (V | undefined)[]; isRead: () => boolean }): void {
    this.exposed.fill(true);
    this.values = this.values.slice();
    if (this.values.length > 0) this.earlier.push(new WeakRef(version));
  }
}
