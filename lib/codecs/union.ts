import { show } from '../errors/show.js';
import { canonical, type Codec, composite, described, fixedWidth, misfit, type ValueOf } from './codec.js';
import { u8 } from './scalars.js';
import { struct } from './struct.js';

/** The objects that a union takes: for each variant, its fields and its name under the tag. */
export type UnionOf<Tag extends string, Variants> = {
  [Name in keyof Variants & string]: {
    [Field in Tag | keyof Variants[Name]]: Field extends keyof Variants[Name]
      ? ValueOf<Variants[Name][Field]>
      : Name;
  };
}[keyof Variants & string];

/** A field that takes no bytes, since the variant's number says it. */
const literal = (name: string): Codec<string> =>
  canonical(
    described(fixedWidth(JSON.stringify(name), { width: 0, store() {}, load: () => name }), {
      kind: 'constant',
    }),
  );

/**
 * An object of one of several shapes, told apart by a string in the field `tag`. Each variant has fields as for `struct`:
 * `codec.union('kind', { circle: { radius: codec.f64 }, point: {} })`.
 */
export function union<
  Tag extends string,
  Variants extends Record<string, Record<string, Pick<Codec<unknown>, 'name' | 'read'>>>,
>(tag: Tag, variants: Variants): Codec<UnionOf<Tag, Variants>> {
  const names = Object.keys(variants ?? {});
  if (typeof tag !== 'string' || names.length === 0 || names.length > 256)
    throw new TypeError('A union takes the name of its tag, and an object of 1 to 256 variants');
  const shapes = names.map((name) => {
    const fields = variants[name];
    if (typeof fields !== 'object' || fields === null || typeof fields.write === 'function')
      throw new TypeError(
        `The variant ${show(name)} must be an object of codecs, as struct takes, not ${show(fields)}`,
      );
    if (Object.hasOwn(fields, tag))
      throw new TypeError(`The variant ${show(name)} has a field named like the tag, ${show(tag)}`);
    return struct<Record<string, unknown>>({ [tag]: literal(name), ...fields } as Record<
      string,
      Codec<unknown>
    >);
  });
  const numbers = new Map<unknown, number>(names.map((name, i) => [name, i]));

  return composite({ kind: 'union' }, shapes, (parts): Codec<Record<string, unknown>> => {
    const name = `union(${parts.map((part) => part.name).join(', ')})`;
    return {
      name,
      write(writer, value) {
        const number =
          numbers.get(value?.[tag]) ??
          misfit(value, 'a union', `an object whose ${tag} is one of ${names.map(show).join(', ')}`);
        u8.write(writer, number);
        parts[number].write(writer, value);
      },
      read: (reader) => parts[u8.read(reader)].read(reader),
    };
  }) as unknown as Codec<UnionOf<Tag, Variants>>;
}
