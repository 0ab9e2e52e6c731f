// Cuts NEXUS into commands and words, by the rules of Maddison, Swofford and Maddison (1997).
import { composed } from '../../../lib/codecs/composition.js';
import type { Line, TextFile } from '../../../io/text/text-file.js';

const MAX_WORDS = 5_000_000;
/** Other punctuation stays in its word, since real files have names such as `sp.(A-1)` without quotes. */
const RUN = /\s+|[^\s[;='"]+|[^]/y;
const BRACKET = /[[\]]/g;
const LETTER = /[\p{L}\p{M}\d]/u;

export interface Word {
  /** Without its quotes. */
  text: string;
  readonly line: Line;
  readonly isQuoted: boolean;
  readonly startsLine: boolean;
}

export interface Command {
  /** In lower case. */
  readonly name: string;
  readonly line: Line;
  readonly words: Word[];
}

/** Names are equal whatever their case and composition, and an underscore is a space. */
export const keyOf = (name: string): string => composed(name.toLowerCase()).replace(/[_\s]/g, ' ');

/** Gives the same for two names of one species. */
export type Naming = (name: string) => string;

export const isMark = (word: Word | undefined, mark: string): boolean =>
  word?.text === mark && !word.isQuoted;

/** Cuts words at the marks that `pattern` captures, which become words themselves. */
export const cutAt = (pattern: RegExp, words: Word[]): Word[] =>
  words.flatMap((word) =>
    word.isQuoted
      ? [word]
      : word.text.split(pattern).flatMap((text) => (text === '' ? [] : [{ ...word, text }])),
  );

/** The value after `name=`, if the command has one. */
export function valueOf({ words }: Command, name: string): string | undefined {
  const at = words.findIndex(({ text }, i) => text.toLowerCase() === name && isMark(words[i + 1], '='));
  return at < 0 ? undefined : (words.at(at + 2)?.text ?? '');
}

class Scanner {
  readonly commands: Command[] = [];
  private words: Word[] = [];
  private count = 0;
  /** The word that the next text is part of. A comment does not end it. */
  private open: Word | undefined;
  private endsInLetter = false;
  private startsLine = true;
  private quote: { mark: string; word: Word } | undefined;
  private comment: { line: Line; depth: number } | undefined;

  constructor(
    private readonly file: TextFile,
    private readonly isLax: boolean,
  ) {}

  scan(line: Line, from: number): void {
    if (this.quote !== undefined) this.quote.word.text += ' ';
    else if (this.comment === undefined || this.isLax) [this.open, this.startsLine] = [undefined, true];
    for (let at = from; at < line.text.length;) {
      if (this.comment !== undefined) at = this.inComment(this.comment, line.text, at);
      else if (this.quote !== undefined) at = this.inQuote(this.quote, line.text, at);
      else at = this.outside(line, at);
    }
  }

  end(): void {
    const { file, comment, quote, words } = this;
    if (comment !== undefined) file.fail(comment.line, 'a comment has no closing bracket');
    if (quote !== undefined) file.fail(quote.word.line, 'a quoted word has no closing quote');
    if (words.length > 0) file.fail(words[0].line, `the file ends before the semicolon of ${words[0].text}`);
  }

  private inComment(comment: { depth: number }, text: string, at: number): number {
    BRACKET.lastIndex = at;
    const bracket = BRACKET.exec(text);
    if (bracket === null) return text.length;
    comment.depth += bracket[0] === '[' ? 1 : -1;
    if (comment.depth === 0) this.comment = undefined;
    return bracket.index + 1;
  }

  private inQuote({ mark, word }: { mark: string; word: Word }, text: string, at: number): number {
    const close = text.indexOf(mark, at);
    word.text += text.slice(at, close < 0 ? undefined : close);
    if (close < 0) return text.length;
    const isDoubled = mark === "'" && text[close + 1] === mark;
    if (isDoubled) word.text += mark;
    else this.quote = undefined;
    return close + (isDoubled ? 2 : 1);
  }

  private outside(line: Line, at: number): number {
    RUN.lastIndex = at;
    const text = RUN.exec(line.text)?.[0] ?? ' ';
    const { open } = this;
    this.open = undefined;
    if (text === '[') {
      this.comment = { line, depth: 1 };
      if (!this.isLax) this.open = open;
    } else if (text === ';') this.endCommand();
    else if (text === '=') this.add(text, line, false);
    else if (this.opensQuote(text, line.text, at, open))
      this.quote = { mark: text, word: this.add('', line, true) };
    else if (text.trim() !== '') {
      this.open = open ?? this.add('', line, false);
      this.open.text += text;
      this.endsInLetter = LETTER.test(text[text.length - 1]);
    }
    return at + text.length;
  }

  private opensQuote(mark: string, text: string, at: number, open: Word | undefined): boolean {
    // After a letter it is an apostrophe, as in O'Brien.
    if ((mark !== "'" && mark !== '"') || (open !== undefined && this.endsInLetter)) return false;
    // Double quotes are mere punctuation, but for the lists of FORMAT.
    const maySpan = mark === "'" ? !this.isLax : /^format$/i.test(this.words.at(0)?.text ?? '');
    return maySpan || text.includes(mark, at + 1);
  }

  private add(text: string, line: Line, isQuoted: boolean): Word {
    if (++this.count > MAX_WORDS) this.file.fail(line, `there are more than ${MAX_WORDS} words`);
    const word = { text, line, isQuoted, startsLine: this.startsLine };
    this.startsLine = false;
    this.words.push(word);
    return word;
  }

  private endCommand(): void {
    // A star may touch the name, as in `exset*`.
    const [first, ...rest] = cutAt(/(\*)/, this.words.slice(0, 1));
    if (first !== undefined)
      this.commands.push({
        name: first.text.toLowerCase(),
        line: first.line,
        words: rest.concat(this.words.slice(1)),
      });
    this.words = [];
  }
}

/** @param isLax Reads as some programs do: a comment is white space, and a quote that does not close on its line is text. */
export function commandsOf(file: TextFile, isLax: boolean): Command[] {
  const scanner = new Scanner(file, isLax);
  const start = file.firstLine().number;
  for (const line of file.lines())
    scanner.scan(line, line.number === start ? line.text.indexOf('#') + '#nexus'.length : 0);
  scanner.end();
  return scanner.commands;
}
