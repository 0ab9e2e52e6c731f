// Sets of characters or of species, such as `1-10 20-.\3 stems`.
import { quote } from '../../../io/text/text-file.js';
import { cutAt, isMark, keyOf, type Word } from './words.js';

interface Range {
  readonly first: number;
  readonly last: number;
  readonly step: number;
}

/** A set's words, or with `isVector` a 0 or a 1 for each member. */
export interface Definition {
  readonly words: Word[];
  readonly isVector: boolean;
}

/** Reads `3`, `1-9` or `2-.\3`, where the point is the last of all. */
export function rangeOf(text: string, size: number): Range | undefined {
  const [, from = '0', to = from, by = '1'] = /^(\d+|\.)(?:-(\d+|\.)(?:\\(\d+))?)?$/.exec(text) ?? [];
  const [first, last, step] = [from, to, by].map((part) => (part === '.' ? size : Number(part)));
  return first >= 1 && first <= last && last <= size && step >= 1 ? { first, last, step } : undefined;
}

/** A set with the earlier sets that it names, so that a later definition of their names does not change it. */
interface Bound {
  readonly vector?: string;
  readonly items: (Bound | Word[])[];
}

const isNumber = ({ text }: Word): boolean => /^\d+$/.test(text);

/** The characters of one matrix, or the species: what they are called, and which of them are left out. */
export class Members {
  private readonly sets = new Map<string, Bound>();
  private readonly numbers = new Map<string, number>();
  /** By number, from 0. */
  readonly isExcluded: Uint8Array;

  /** @param labels Each number, from 1, with its name. */
  constructor(
    readonly size: number,
    labels: Iterable<readonly [number, string]>,
  ) {
    for (const [number, label] of labels) this.numbers.set(keyOf(label), number);
    this.isExcluded = new Uint8Array(size);
  }

  /** A set is checked only when it is used, so one that no command uses can do no harm. */
  define(name: string, definition: Definition): void {
    this.sets.set(keyOf(name), this.bind(definition));
  }

  /** A 1 for each member of a set, or else what is wrong with it. */
  read(definition: Definition): Uint8Array | string {
    const { size } = this;
    const chosen = new Uint8Array(size);
    // It grows by the sets that are named, and so takes each only once.
    const pending = new Set([this.bind(definition)]);
    for (const { vector, items } of pending) {
      if (vector !== undefined) {
        if (vector.length !== size || /[^01]/.test(vector))
          return `a vector needs a 0 or a 1 for each of ${size}`;
        for (let at = 0; at < size; at++) chosen[at] |= Number(vector[at]);
      }
      for (const item of items) {
        if (!Array.isArray(item)) {
          pending.add(item);
          continue;
        }
        const text = item
          .map((word) => (isNumber(word) ? word.text : (this.numbers.get(keyOf(word.text)) ?? word.text)))
          .join('');
        const range = rangeOf(/^all$/i.test(text) ? '1-.' : text, size);
        if (range === undefined) return `${quote(text)} is no set, name or range within 1-${size}`;
        for (let at = range.first; at <= range.last; at += range.step) chosen[at - 1] = 1;
      }
    }
    return chosen;
  }

  private bind({ words, isVector }: Definition): Bound {
    if (isVector) return { vector: words.map(({ text }) => text).join(''), items: [] };
    // A name may hold a hyphen.
    const isName = ({ text }: Word): boolean => this.sets.has(keyOf(text)) || this.numbers.has(keyOf(text));
    const joins = (word: Word | undefined): boolean => isMark(word, '-') || isMark(word, '\\');
    const ranges: Word[][] = [];
    for (const word of words.flatMap((one) => (isName(one) ? [one] : cutAt(/([-\\,])/, [one])))) {
      const range = ranges.at(-1);
      if (range !== undefined && (joins(word) || joins(range.at(-1)))) range.push(word);
      else if (!isMark(word, ',')) ranges.push([word]);
    }
    const setOf = ([word, more]: Word[]): Bound | undefined =>
      more !== undefined || isNumber(word) ? undefined : this.sets.get(keyOf(word.text));
    return { items: ranges.map((range) => setOf(range) ?? range) };
  }
}
