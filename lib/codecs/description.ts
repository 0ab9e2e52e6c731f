// Asking a codec what it is, so that a structure can work on its bytes without calling it.
import type { Codec, Description, ScalarType } from './codec.js';

/**
 * A number or a boolean at a fixed place in a value's bytes.
 * @internal
 */
export interface ScalarField {
  readonly type: ScalarType;
  readonly offset: number;
  readonly codec: Codec<unknown>;
  /** The names of the fields that lead to the scalar. There are none if the value is a scalar itself. */
  readonly path: string[];
}

/**
 * Gives `undefined` for a user's own codec. That includes one made by spreading ours and replacing a function, since the
 * description that came along may no longer be true.
 * @internal
 */
export function descriptionOf<T>({ described, write, read, fixed }: Codec<T>): Description | undefined {
  if (described === undefined) return undefined;
  const { description, of } = described;
  return write === of.write && read === of.read && fixed === of.fixed ? description : undefined;
}

/**
 * The scalars that make up a value, or `undefined` if it has anything else.
 * @internal
 */
export function scalarsOf<T>(codec: Codec<T>, offset = 0, path: string[] = []): ScalarField[] | undefined {
  const description = descriptionOf(codec);
  if (description?.kind === 'scalar')
    return [{ type: description.type, offset, codec: codec as Codec<unknown>, path }];
  if (description?.kind !== 'struct' && description?.kind !== 'tuple') return undefined;
  const scalars: ScalarField[] = [];
  for (const [i, part] of description.parts.entries()) {
    const inner = scalarsOf(part, offset, [...path, description.names[i]]);
    if (inner === undefined) return undefined;
    scalars.push(...inner);
    offset += part.fixed?.width ?? 0;
  }
  return scalars;
}

/**
 * Whether a codec or any of its parts is of one of these kinds. `undefined` stands for a user's own codec.
 * @internal
 */
export function hasKind<T>(codec: Codec<T>, ...kinds: (Description['kind'] | undefined)[]): boolean {
  const description = descriptionOf(codec);
  if (kinds.includes(description?.kind)) return true;
  return (
    description !== undefined &&
    'parts' in description &&
    description.parts.some((part) => hasKind(part, ...kinds))
  );
}

/**
 * Whether a codec or any of its parts is a scalar of one of these types.
 * @internal
 */
export function hasScalar<T>(codec: Codec<T>, ...types: ScalarType[]): boolean {
  const description = descriptionOf(codec);
  if (description?.kind === 'scalar') return types.includes(description.type);
  return (
    description !== undefined &&
    'parts' in description &&
    description.parts.some((part) => hasScalar(part, ...types))
  );
}

/**
 * Whether V8 may keep an array of these codecs' values as small integers or as doubles, depending on the values. Code that indexes
 * arrays of both forms converts each one of integers with a call into V8, and one large number would so slow down all that follow.
 * Spreading an array, or `at`, converts nothing.
 * @internal
 */
export function hasTwoForms<T>(parts: Codec<T>[]): boolean {
  const types = parts
    .map((part) => descriptionOf(part))
    .map((one) => (one?.kind === 'scalar' ? one.type : 'none'));
  return (
    types.every((type) => /^(f|[ui](8|16|32))/.test(type)) && types.some((type) => /^(f|u32)/.test(type))
  );
}

/**
 * Whether a codec writes typed arrays, and leaves each as it is until the message has gone. A user's own codec might
 * fill one array twice.
 * @internal
 */
export const lendsArrays = <T>(codec: Codec<T>): boolean =>
  hasKind(codec, 'typedArray') && !hasKind(codec, undefined);
