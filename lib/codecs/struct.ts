import { compile } from '../compiling/specialise.js';
import { type Codec, composite, type FixedLayout, fixedWidth, misfit } from './codec.js';
import { Writer } from './cursors.js';

type Fields = Record<string, unknown>;
type Methods = Pick<Codec<Fields>, 'write' | 'read'> & Partial<FixedLayout<Fields>>;
type Maker = (parts: Codec<unknown>[], blame: (value: Fields, error?: unknown) => never) => Methods;

const makers = new Map<string, Maker>();

/** Spells the fields out, so that V8 sees one shape at each access and can often avoid making the object at all. */
function compiledMaker(names: string[], parts: Codec<unknown>[]): Maker | undefined {
  let offset = 0;
  const fields = names.map((name, i) => {
    const at = offset;
    offset += parts[i].fixed?.width ?? NaN;
    return { key: JSON.stringify(name), i, at };
  });
  const each = (line: (field: (typeof fields)[number]) => string): string => fields.map(line).join('\n');
  const guarded = (code: string): string => `
    if (typeof value !== 'object' || value === null) blame(value);
    try { ${code} } catch (error) { blame(value, error); }`;
  const fixed = `
    width: ${offset},
    store(view, at, value) {
      ${guarded(each(({ key, i, at }) => `store${i}(view, at + ${at}, value[${key}]);`))}
    },
    load: (view, at) => ({ ${each(({ key, i, at }) => `${key}: load${i}(view, at + ${at}),`)} }),`;
  return compile(
    'struct',
    `(parts, blame) => {
    ${each(({ i }) => `const { write: write${i}, read: read${i} } = parts[${i}];`)}
    ${each(({ i }) => `const { store: store${i}, load: load${i} } = parts[${i}].fixed ?? {};`)}
    return {
      write(writer, value) {
        ${guarded(each(({ key, i }) => `write${i}(writer, value[${key}]);`))}
      },
      read: (reader) => ({ ${each(({ key, i }) => `${key}: read${i}(reader),`)} }),
      ${Number.isNaN(offset) ? '' : fixed}
    };
  }`,
  ) as Maker | undefined;
}

/** For when Node may not compile code. The bytes are the same. */
function interpretedMaker(names: string[]): Maker {
  return (parts, blame) => ({
    write(writer, value) {
      if (typeof value !== 'object' || value === null) blame(value);
      try {
        names.forEach((name, i) => parts[i].write(writer, value[name]));
      } catch (error) {
        blame(value, error);
      }
    },
    read: (reader) => Object.fromEntries(names.map((name, i) => [name, parts[i].read(reader)])),
  });
}

/** Writing a field again after a failure finds the one at fault, at no cost to a value that fits. */
function fits(codec: Codec<unknown>, value: unknown): boolean {
  try {
    codec.write(new Writer(), value);
    return true;
  } catch {
    return false;
  }
}

/** An object with these fields, in this order. Other fields of a value are not sent. */
export function struct<T extends object>(fields: { [Name in keyof T]: Codec<T[Name]> }): Codec<T> {
  const names = Object.keys(fields);
  if (names.includes('__proto__')) throw new TypeError('A struct cannot have a field named __proto__');
  const labels = names.map((name) => (/^\w+$/.test(name) ? name : JSON.stringify(name)));

  return composite(Object.values(fields as Record<string, Codec<unknown>>), (parts) => {
    const name = `struct({${parts.map((part, i) => `${labels[i]}: ${part.name}`).join(', ')}})`;
    const shape = `${name} ${parts.map((part) => part.fixed?.width).join()}`;
    const maker = makers.get(shape) ?? compiledMaker(names, parts) ?? interpretedMaker(names);
    makers.set(shape, maker);
    const { write, read, width, store, load } = maker(parts, (value, error) => {
      if (typeof value !== 'object' || value === null) misfit(value, name, 'an object');
      const culprit = parts.findIndex((part, i) => !fits(part, value[names[i]]));
      if (culprit >= 0 && (error instanceof TypeError || error instanceof RangeError))
        throw new (error instanceof TypeError ? TypeError : RangeError)(
          `${labels[culprit]}: ${error.message}`,
        );
      throw error;
    });
    const isFixed = width !== undefined && store !== undefined && load !== undefined;
    return (isFixed
      ? fixedWidth(name, { width, store, load })
      : { name, write, read }) as unknown as Codec<T>;
  });
}
