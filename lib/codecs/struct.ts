import { compile } from '../compiling/specialise.js';
import { type Codec, composite, type FixedLayout, fixedWidth, misfit, type ScalarType } from './codec.js';
import { Writer } from './cursors.js';
import { descriptionOf, hasTwoForms } from './description.js';

type Fields = Record<string, unknown>;
type Methods = Pick<Codec<Fields>, 'write' | 'read'> & Partial<FixedLayout<Fields>>;
type Maker = (parts: Codec<unknown>[], blame: (value: Fields, error?: unknown) => never) => Methods;

const makers = new Map<string, Maker>();

/** The number types that compiled code stores inline: each one's name in a `DataView`, and a test that the number `x` fits. */
const NUMBERS: Partial<Record<ScalarType, [accessor: string, fits: string]>> = {
  u8: ['Uint8', '(x & 0xff) === x'],
  u16: ['Uint16', '(x & 0xffff) === x'],
  u32: ['Uint32', 'x >>> 0 === x'],
  i32: ['Int32', '(x | 0) === x'],
  f64: ['Float64', 'true'],
};

/** The entry of `NUMBERS` for a field. A canonical float has none, since it must normalise -0 and NaN. */
function numberIn(part: Codec<unknown>): [accessor: string, fits: string] | undefined {
  const description = descriptionOf(part);
  if (description?.kind !== 'scalar' || (description.type === 'f64' && part.canonical === part))
    return undefined;
  return NUMBERS[description.type];
}

/** Spells the fields out, so that V8 sees one shape at each access and can often avoid making the object at all. */
function compiledMaker(names: string[], parts: Codec<unknown>[], isTuple: boolean): Maker | undefined {
  let offset = 0;
  const fields = names.map((name, i) => {
    const at = offset;
    offset += parts[i].fixed?.width ?? NaN;
    return { key: isTuple ? name : JSON.stringify(name), i, at };
  });
  const store = ({ i, at }: (typeof fields)[number], item: string): string => {
    const [accessor, fits] = numberIn(parts[i]) ?? [];
    if (accessor === undefined) return `store${i}(view, at + ${at}, ${item});`;
    return `x = ${item};
      if (typeof x === 'number' && ${fits}) view.set${accessor}(at + ${at}, x, true);
      else store${i}(view, at + ${at}, x);`;
  };
  const load = ({ i, at }: (typeof fields)[number]): string => {
    const [accessor] = numberIn(parts[i]) ?? [];
    return accessor === undefined ? `load${i}(view, at + ${at})` : `view.get${accessor}(at + ${at}, true)`;
  };
  const each = (line: (field: (typeof fields)[number]) => string): string => fields.map(line).join('\n');
  const literal = (item: (field: (typeof fields)[number]) => string): string =>
    isTuple ? `[${fields.map(item).join()}]` : `({ ${each((field) => `${field.key}: ${item(field)},`)} })`;
  // Storing a number under a name that no string or function has proves that the value is an object, which saves a `typeof` test.
  const isProven = names.some((name, i) => numberIn(parts[i]) && /^(?!length$)[a-z]/i.test(name));
  const isMisfit = isTuple
    ? `!Array.isArray(value) || value.length !== ${names.length}`
    : !isProven && `typeof value !== 'object' || value === null`;
  const guarded = (code: string): string => `
    ${isMisfit ? `if (${isMisfit}) blame(value);` : ''}
    try { ${code} } catch (error) { blame(value, error); }`;
  const items = fields.map(({ i }) => `item${i}`);
  const isSpread = isTuple && hasTwoForms(parts);
  const storeItems = `function storeItems(view, at, ${items.join()}) {
    let x;
    ${each((field) => store(field, items[field.i]))}
  }`;
  const fixed = `
    width: ${offset},
    store(view, at, value) {
      let x;
      ${guarded(isSpread ? 'storeItems(view, at, ...value);' : each((field) => store(field, `value[${field.key}]`)))}
    },
    load: (view, at) => ${literal(load)},`;
  return compile(
    'struct',
    `(parts, blame) => {
    ${each(({ i }) => `const { write: write${i}, read: read${i} } = parts[${i}];`)}
    ${each(({ i }) => `const { store: store${i}, load: load${i} } = parts[${i}].fixed ?? {};`)}
    ${isSpread ? storeItems : ''}
    return {
      write(writer, value) {
        ${guarded(each(({ key, i }) => `write${i}(writer, value[${key}]);`))}
      },
      read: (reader) => ${literal(({ i }) => `read${i}(reader)`)},
      ${Number.isNaN(offset) ? '' : fixed}
    };
  }`,
  ) as Maker | undefined;
}

const hasShape = (value: unknown, names: string[], isTuple: boolean): boolean =>
  isTuple
    ? Array.isArray(value) && value.length === names.length
    : typeof value === 'object' && value !== null;

/** The fallback where Node forbids compiling code. It writes the same bytes. */
function interpretedMaker(names: string[], isTuple: boolean): Maker {
  return (parts, blame) => ({
    write(writer, value) {
      if (!hasShape(value, names, isTuple)) blame(value);
      try {
        names.forEach((name, i) => parts[i].write(writer, value[name]));
      } catch (error) {
        blame(value, error);
      }
    },
    read(reader) {
      const items = parts.map((part) => part.read(reader));
      return (isTuple ? items : Object.fromEntries(names.map((name, i) => [name, items[i]]))) as Fields;
    },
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

function record<T>(fields: object, isTuple: boolean): Codec<T> {
  const names = Object.keys(fields);
  if (names.includes('__proto__')) throw new TypeError('A struct cannot have a field named __proto__');
  const labels = names.map((name) => (/^\w+$/.test(name) ? name : JSON.stringify(name)));

  const kind = isTuple ? 'tuple' : 'struct';
  return composite({ kind, names }, Object.values(fields as Record<string, Codec<unknown>>), (parts) => {
    const name = isTuple
      ? `tuple(${parts.map((part) => part.name).join(', ')})`
      : `struct({${parts.map((part, i) => `${labels[i]}: ${part.name}`).join(', ')}})`;
    const shape = `${name} ${parts.map((part) => `${part.fixed?.width} ${numberIn(part)?.[0]}`).join()} ${hasTwoForms(parts)}`;
    const maker =
      makers.get(shape) ?? compiledMaker(names, parts, isTuple) ?? interpretedMaker(names, isTuple);
    makers.set(shape, maker);
    const { write, read, width, store, load } = maker(parts, (value, error) => {
      if (!hasShape(value, names, isTuple))
        misfit(value, name, isTuple ? `an array of ${names.length}` : 'an object');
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

/** An object with these fields, in this order. Other fields of a value are not sent. */
export function struct<T extends object>(fields: { [Name in keyof T]: Codec<T[Name]> }): Codec<T> {
  return record<T>(fields, false);
}

/** An array of a fixed length, with a codec for each place: `codec.tuple(codec.string, codec.f64)`. */
export function tuple<T extends unknown[]>(...items: { [Place in keyof T]: Codec<T[Place]> }): Codec<T> {
  return record(items, true);
}
