// The MATRIX command: which symbols each species has, as they are written.
import { type Line, quote, type TextFile } from '../../../io/text/text-file.js';
import type { Entry } from '../alignment.js';
import type { Format } from './format.js';
import type { Command, Naming, Word } from './words.js';

/** Stands for an entry with several states. Unicode keeps it free for such use. */
export const SEVERAL = '\uffff';

/** The one symbol for states in brackets, whether they are a polymorphism or an uncertainty. */
export function symbolOf(states: string): string {
  const different = new Set(states.replace(/[(){},\s]/g, ''));
  return different.size === 1 ? [...different][0] : SEVERAL;
}

/** Gives a symbol for each entry, where the brackets of an entry may open in one word and close in a later one. */
class Entries {
  private open: { line: Line; states: string } | undefined;

  constructor(private readonly file: TextFile) {}

  get isOpen(): boolean {
    return this.open !== undefined;
  }

  of({ text, line, isQuoted }: Word): string {
    // A quoted word is a name, and its quote gets the row refused.
    if (isQuoted) return `'${text}`;
    let symbols = '';
    for (const part of text.split(/([(){}])/)) {
      if (this.open === undefined) {
        if (part === '(' || part === '{') this.open = { line, states: '' };
        else symbols += part;
      } else if (part === '(' || part === '{') this.end();
      else if (part !== ')' && part !== '}') this.open.states += part;
      else [symbols, this.open] = [symbols + symbolOf(this.open.states), undefined];
    }
    return symbols;
  }

  end(): void {
    if (this.open !== undefined) this.file.fail(this.open.line, 'a bracket of several states is not closed');
  }
}

/** What the rows of a matrix must be. They are species, unless it is transposed. */
export interface Shape {
  readonly length: number;
  readonly count: number | undefined;
  /** The rows that the file has named before. */
  readonly names: readonly string[];
  readonly keyOf: Naming;
}

export function readRows(file: TextFile, { words }: Command, format: Format, shape: Shape): Entry[] {
  const { isInterleaved, hasLabels, isTransposed } = format;
  const { keyOf } = shape;
  const known = new Map(shape.names.map((name) => [keyOf(name), name]));
  const rows = new Map<string | number, Entry>();
  let started = 0;

  const start = ({ text, line }: Word): Entry => {
    const place = isInterleaved ? started % (shape.count ?? Infinity) : started;
    started++;
    // A species that has a name may also be called by its number.
    const byNumber = /^[1-9]\d*$/.test(text) ? shape.names.at(Number(text) - 1) : undefined;
    const name = hasLabels
      ? (known.get(keyOf(text)) ?? byNumber ?? text)
      : (shape.names.at(place) ?? `${place + 1}`);
    const key = hasLabels && !isTransposed ? keyOf(name) : place;
    if (rows.has(key) && !isInterleaved) file.fail(line, `two species are named ${quote(name)}`);
    const row = rows.get(key) ?? { name, line, sequence: '' };
    if (keyOf(row.name) !== keyOf(name))
      file.fail(line, `expected ${quote(row.name)}, but found ${quote(name)}`);
    rows.set(key, row);
    return row;
  };

  const entries = new Entries(file);
  let row: Entry | undefined;
  for (const word of words) {
    if (
      row === undefined ||
      (!entries.isOpen && (isInterleaved ? word.startsLine : row.sequence.length >= shape.length))
    ) {
      row = start(word);
      if (hasLabels) continue;
    }
    row.sequence += entries.of(word);
  }
  entries.end();
  return [...rows.values()];
}
