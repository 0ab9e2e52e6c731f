// Parses JSON into the values that a codec takes. JSON has no bigints and no `undefined`, and `JSON.parse` rounds long integers.
import { type Codec, copier } from '../../lib/index.js';
import { descriptionOf } from '../../lib/internal.js';
import { checkRounding, INTEGER, type OnRounding } from '../tables/fields.js';

/** A double holds every integer of fewer than 16 digits. V8 searches faster for this pattern than for `\d{16}`. */
const MAY_BE_LONG = new RegExp('\\d'.repeat(16));
const STRING_OR_NUMBER = /("[^"\\]*(?:\\.[^"\\]*)*")|-?\d[\d.eE+-]*/g;

type JsonContainer = Record<string, unknown>;
/** @param written The same value with each number as its text, if any may be long. */
type Adapt = (value: unknown, written: unknown) => unknown;

const isContainer = (value: unknown): value is JsonContainer => typeof value === 'object' && value !== null;

function adaptEach(
  value: unknown,
  written: unknown,
  keys: Iterable<string | number>,
  adaptOf: (index: number) => Adapt,
): unknown {
  let index = 0;
  for (const key of keys) {
    const adapt = adaptOf(index++);
    if (isContainer(value) && Object.hasOwn(value, key))
      value[key] = adapt(value[key], (written as JsonContainer | undefined)?.[key]);
  }
  return value;
}

const asLong: Adapt = (value, written) => {
  const text = written ?? value;
  if (typeof text === 'string' && INTEGER.test(text)) return BigInt(text);
  return Number.isSafeInteger(value) ? BigInt(value as number) : value;
};

function takesNull(codec: Codec<unknown>): boolean {
  try {
    copier(codec)(null);
    return true;
  } catch {
    return false;
  }
}

function adapterOf(codec: Codec<unknown> | undefined, onRounding: OnRounding): Adapt {
  const description = codec && descriptionOf(codec);
  if (description?.kind === 'scalar' && /[ui]64/.test(description.type)) return asLong;
  if (codec === undefined || description === undefined || !('parts' in description)) {
    return (value, written) => {
      // An explicit stack replaces recursion, since JSON may be nested too deeply for the call stack.
      for (const left = written === undefined ? [] : [[value, written]]; left.length > 0;) {
        const [one, text] = left.pop() as unknown[];
        if (typeof one === 'number') checkRounding(text as string, one, onRounding);
        else if (isContainer(one))
          for (const key of Object.keys(one)) left.push([one[key], (text as JsonContainer)[key]]);
      }
      return value;
    };
  }
  const parts = description.parts.map((part) => adapterOf(part, onRounding));
  if ('names' in description)
    return (value, written) => adaptEach(value, written, description.names, (i) => parts[i]);
  if (description.kind === 'array')
    return (value, written) =>
      adaptEach(value, written, Array.isArray(value) ? value.keys() : [], () => parts[0]);
  if (description.kind === 'optional') {
    const nothing = takesNull(codec) ? null : undefined;
    return (value, written) => (value === null ? nothing : parts[0](value, written));
  }
  // A variant's tag is a field whose codec has the tag's value for its name.
  const variants = description.parts.map(
    (part) => descriptionOf(part) as { parts: Codec<unknown>[]; names: string[] },
  );
  return (value, written) => {
    const isTag = (name: string, { name: tag }: Codec<unknown>): boolean =>
      tag.startsWith('"') && isContainer(value) && JSON.stringify(value[name]) === tag;
    const index = variants.findIndex(({ names, parts: fields }) =>
      names.some((name, i) => isTag(name, fields[i])),
    );
    return index < 0 ? value : parts[index](value, written);
  };
}

/**
 * Gives a function like `JSON.parse`, which also makes bigints where a codec has `u64` or `i64`, from numbers or from strings of digits,
 * and `undefined` of `null` where it has `optional`. It does not check that the value fits.
 */
export function exactParser(
  codec: Codec<unknown> | undefined,
  onRounding: OnRounding,
): (text: string) => unknown {
  const adapt = adapterOf(codec, onRounding);
  const quoted = (token: string, string: string | undefined): string => string ?? `"${token}"`;
  return (text) =>
    adapt(
      JSON.parse(text),
      MAY_BE_LONG.test(text) ? JSON.parse(text.replace(STRING_OR_NUMBER, quoted)) : undefined,
    );
}

/** The cause of a bad record, given what parsing the line or a codec has thrown. */
export function causeOf({ name, message }: Error, line: string): string {
  if (name !== 'SyntaxError') return message;
  // The lines of an indented document, or of an array with an element on each, end so.
  const hint = /[[{,]$/.test(line.trimEnd())
    ? ". In JSON Lines each value has one line, with no array around them. jq -c '.[]' converts an array"
    : '';
  return `the line is not JSON: ${message}${hint}`;
}
