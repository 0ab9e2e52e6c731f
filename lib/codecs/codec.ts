import { specialise } from '../compiling/specialise.js';
import { show } from '../errors/show.js';
import type { Reader, Writer } from './cursors.js';

/** Gives a message its static type and its encoding. The built-in ones are in `codec`. */
export interface Codec<T> {
  /** Describes the encoding. Ranks compare names to find out that they disagree on what an object is. */
  readonly name: string;
  /** The same encoding without a cursor, if all values have the same size. Structures keep such values packed. */
  readonly fixed?: FixedLayout<T> | undefined;
  /** The variant that writes the same bytes for equal values. Only a codec that has one can encode keys. */
  readonly canonical?: Codec<T> | undefined;
  /**
   * What a built-in codec is. Read it with `descriptionOf`.
   * @internal
   */
  readonly described?: { readonly description: Description; readonly of: Codec<T> } | undefined;
  /** Appends a value, or throws if it does not fit. */
  readonly write: (writer: Writer, value: T) => void;
  /** Takes the next value. The result must not refer to the reader's memory. */
  readonly read: (reader: Reader) => T;
}

/** An encoding in which every value takes `width` bytes. */
export interface FixedLayout<T> {
  readonly width: number;
  /** Writes a value at an index, or throws if it does not fit. */
  readonly store: (view: DataView, at: number, value: T) => void;
  readonly load: (view: DataView, at: number) => T;
}

/** @internal */
export type ScalarType = 'u8' | 'i8' | 'u16' | 'i16' | 'u32' | 'i32' | 'u64' | 'i64' | 'f32' | 'f64' | 'bool';

/** @internal */
export type Description =
  | { readonly kind: 'scalar'; readonly type: ScalarType }
  | { readonly kind: 'string' | 'any' | 'constant' }
  | { readonly kind: 'typedArray'; readonly type: string }
  /** The parts are the element, the value that may be missing, or the variants. */
  | { readonly kind: 'array' | 'optional' | 'union'; readonly parts: Codec<unknown>[] }
  /** The parts are the fields, in the order of their bytes. */
  | { readonly kind: 'struct' | 'tuple'; readonly parts: Codec<unknown>[]; readonly names: string[] };

/** @internal */
export function described<T>(codec: Codec<T>, description: Description): Codec<T> {
  return { ...codec, described: { description, of: codec } };
}

function fixedCode<T>(name: string, fixed: FixedLayout<T>): Codec<T> {
  const { width, store, load } = fixed;
  return {
    name,
    fixed,
    write(writer, value) {
      const at = writer.claim(width);
      store(writer.view, at, value);
    },
    read: (reader) => load(reader.view, reader.take(width)),
  };
}

/** @internal */
export function fixedWidth<T>(name: string, layout: FixedLayout<T>): Codec<T> {
  return specialise(fixedCode<T>, name, layout.store)(name, layout);
}

/** The type of the values of a codec: `ValueOf<typeof codec.u64>` is `bigint`. */
export type ValueOf<C> = C extends Codec<infer T> ? T : never;

/**
 * Makes a codec that is its own canonical variant.
 * @internal
 */
export function canonical<T>(parts: Codec<T>): Codec<T> {
  const codec = { ...parts, canonical: parts };
  codec.canonical = codec;
  return codec;
}

/**
 * Makes a codec out of others. It has a canonical variant if all of them do.
 * @internal
 */
export function composite<T, Part>(
  shape: { kind: 'array' | 'optional' | 'union' } | { kind: 'struct' | 'tuple'; names: string[] },
  parts: Codec<Part>[],
  make: (parts: Codec<Part>[]) => Codec<T>,
): Codec<T> {
  parts.forEach(checkCodec);
  const build = (some: Codec<Part>[]): Codec<T> =>
    described(make(some), { ...shape, parts: some as Codec<unknown>[] });
  const variants = parts.map((part) => part.canonical);
  if (!variants.every((variant) => variant !== undefined)) return build(parts);
  if (variants.every((variant, i) => variant === parts[i])) return canonical(build(parts));
  return { ...build(parts), canonical: canonical(build(variants)) };
}

/** @internal */
export function checkCodec(candidate: unknown): void {
  const codec = candidate as Partial<Codec<unknown>> | undefined;
  if (typeof codec?.write !== 'function' || typeof codec.read !== 'function') {
    throw new TypeError(`Expected a codec, such as codec.u32, but got ${show(candidate)}`);
  }
}

/**
 * Refuses a value. The function is out of line so that the codecs stay small enough for V8 to inline.
 * @internal
 */
export function misfit(value: unknown, name: string, wanted: string, rightType = false): never {
  const Kind = rightType ? RangeError : TypeError;
  throw new Kind(`${show(value)} does not fit ${name}, which takes ${wanted}`);
}
