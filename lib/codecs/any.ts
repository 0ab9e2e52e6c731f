import { fromCloneBytes, toCloneBytes } from '../cloning/clone-bytes.js';
import { type Codec, described } from './codec.js';
import { bool, f64, none } from './scalars.js';
import { string } from './string.js';
import { bytes } from './typed-arrays.js';

export function notPromise<T>(value: T): T {
  if (value instanceof Promise) throw new TypeError('A promise cannot be sent. Is an await missing?');
  return value;
}

const serialised: Codec<unknown> = {
  name: 'cloned',
  write: (writer, value) => bytes.write(writer, toCloneBytes(notPromise(value))),
  read: (reader) => fromCloneBytes(bytes.read(reader)),
};

// V8's serializer costs a microsecond or two to set up, so primitives go around it.
const TYPES = ['undefined', 'boolean', 'number', 'string'];
const FORMS = [none, bool, f64, string, serialised] as Codec<unknown>[];

/**
 * Whatever `structuredClone` takes, except shared memory. This is the slowest codec. `cloned` is the same codec with a
 * static type.
 */
export const any: Codec<unknown> = described<unknown>(
  {
    name: 'any',
    write(writer, value) {
      const type = TYPES.indexOf(typeof value);
      const form = type < 0 ? TYPES.length : type;
      const at = writer.claim(1);
      writer.view.setUint8(at, form);
      FORMS[form].write(writer, value);
    },
    read: (reader) => FORMS[reader.view.getUint8(reader.take(1))].read(reader),
  },
  { kind: 'any' },
);

/** `any` for values of a type that you name, which nothing checks at run time: `codec.cloned<Map<string, Date>>()`. */
export function cloned<T>(): Codec<T> {
  return any as Codec<T>;
}
