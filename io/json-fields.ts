// Takes the fields that a struct names out of lines of JSON, without making the rest.
import { type Codec, copier } from '../lib/index.js';
import { checkCodec, descriptionOf } from '../lib/internal.js';
import { JsonShape } from './json-shape.js';

/** A new pattern is made after this many lines have been parsed whole, then after twice as many, and so on. */
const FIRST_LESSON = 32;
const LAST_LESSON = 2 ** 14;
/** In characters. A longer line could overflow the stack of a regular expression. */
const MAX_LINE = 2 ** 16;
const QUOTE = 34;

function valueOf(text: string | undefined): unknown {
  if (text === undefined) return undefined;
  const first = text.charCodeAt(0);
  if (first === QUOTE) return text.includes('\\') ? JSON.parse(text) : text.slice(1, -1);
  if (first > 57) return JSON.parse(text);
  if (text.length > 9) return Number(text);
  // `Number` is a call into V8's runtime.
  let whole = 0;
  for (let i = 0; i < text.length; i++) {
    const digit = text.charCodeAt(i) - 48;
    if (digit >>> 0 > 9) return Number(text);
    whole = 10 * whole + digit;
  }
  return whole;
}

/**
 * Learns what the lines look like from those that are parsed whole, and checks later ones with a regular expression, which V8 runs several
 * times as fast as `JSON.parse`. Values come as they would from a message, so a string is also free of the chunk that it was a slice of.
 */
export class JsonFields<T> {
  private readonly copy: (value: T) => T;
  private readonly names: string[];
  private readonly fields: Record<string, unknown>;
  private readonly shape = new JsonShape();
  private parsed = 0;
  private lesson = FIRST_LESSON;
  private expression: RegExp | undefined = undefined;
  /** The names that have groups in it, in order. */
  private captured: string[] = [];

  constructor(wanted: Codec<T>) {
    checkCodec(wanted);
    this.copy = copier(wanted);
    const description = descriptionOf(wanted);
    this.names = description?.kind === 'struct' ? description.names : [];
    this.fields = Object.fromEntries(this.names.map((name) => [name, undefined]));
  }

  /** Gives `undefined` if the line must be parsed whole. */
  pick(line: string): T | undefined {
    const { captured, fields } = this;
    const match = line.length <= MAX_LINE ? this.expression?.exec(line) : undefined;
    if (!match) return undefined;
    for (let i = 0; i < captured.length; i++) fields[captured[i]] = valueOf(match[i + 1]);
    return this.copy(fields as T);
  }

  /** For a line that has been parsed whole. */
  fit(value: T): T {
    const { names, shape } = this;
    const copy = this.copy(value);
    if (names.length === 0 || this.lesson > LAST_LESSON) return copy;
    shape.add(value);
    if (++this.parsed === this.lesson) {
      this.lesson *= 2;
      this.captured = shape.keys.filter((key) => names.includes(key));
      this.expression = new RegExp(`^${shape.objectPattern(names)}$`);
    }
    return copy;
  }
}
