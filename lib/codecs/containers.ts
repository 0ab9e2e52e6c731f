import { specialise } from '../compiling/specialise.js';
import { type Codec, composite, misfit } from './codec.js';
import { hasTwoForms } from './description.js';
import { bool, u32 } from './scalars.js';

/**
 * Arrays up to this length are read with `at`: see `hasTwoForms`. For a longer one the conversion costs little beside
 * writing it.
 */
const SHORT = 32;

function arrayCode<T>(
  element: Codec<T>,
  length: Codec<number>,
  refuse: typeof misfit,
  longestByAt: number,
): Codec<T[]> {
  const name = `array(${element.name})`;
  return {
    name,
    write(writer, values) {
      if (!Array.isArray(values)) refuse(values, name, 'an array');
      length.write(writer, values.length);
      if (values.length <= longestByAt)
        for (let i = 0; i < values.length; i++) element.write(writer, values.at(i) as T);
      else for (let i = 0; i < values.length; i++) element.write(writer, values[i]);
    },
    read(reader) {
      const values: T[] = [];
      for (let left = length.read(reader); left > 0; left--) values.push(element.read(reader));
      return values;
    },
  };
}

/** An array of any length. */
export function array<T>(element: Codec<T>): Codec<T[]> {
  return composite({ kind: 'array' }, [element], ([part]) =>
    specialise(arrayCode<T>, part.name)(part, u32, misfit, hasTwoForms([part]) ? SHORT : 0),
  );
}

function orElse<T, Absent>(kind: string, absent: Absent, present: Codec<T>): Codec<T | Absent> {
  return composite({ kind: 'optional' }, [present], ([part]) => ({
    name: `${kind}(${part.name})`,
    write(writer, value) {
      bool.write(writer, value !== absent);
      if (value !== absent) part.write(writer, value as T);
    },
    read: (reader) => (bool.read(reader) ? part.read(reader) : absent),
  }));
}

/** A value or `undefined`. As a field of a struct, it may be left out of what is sent. */
export function optional<T>(present: Codec<T>): Codec<T | undefined> {
  return orElse('optional', undefined, present);
}

/** A value or `null`. */
export function nullable<T>(present: Codec<T>): Codec<T | null> {
  return orElse('nullable', null, present);
}
