import { InputError } from '../../../io/text/input-error.js';
import { type Line, MAX_LINE, type Syntax, type TextFile, words } from '../../../io/text/text-file.js';

const SYNTAX: Syntax = { comment: /^\s*\*|;|(^|\s)(\$|\/\/)/, ignoresCase: true };

/** ngspice knows these commands by how they start, so that `.optional` is `.options`. Each start has the name that is used here. */
const STARTS = Object.entries({
  '.opt': '.options',
  '.param': '.param',
  '.global': '.global',
  '.model': '.model',
  '.inc': '.include',
  '.lib': '.lib',
  '.endl': '.endl',
  '.macro': '.subckt',
  '.ends': '.ends',
  '.eom': '.ends',
  '.control': '.control',
  '.endc': '.endc',
});

/** A name with a second dot is one of ours, for a command of a `.control` block. */
const usualName = (name: string): string =>
  name.lastIndexOf('.') === 0 ? (STARTS.find(([start]) => name.startsWith(start))?.[1] ?? name) : name;

/** One statement of a deck, with its continuation lines joined. */
export class Card {
  /** In lower case. Brackets and commas only separate, and an expression in braces or quotes is one word. */
  readonly words: string[] = [];
  /** Its `name=value` pairs, which are not among the words. */
  readonly settings = new Map<string, string>();
  private warnings: Set<string> | undefined = undefined;

  constructor(
    readonly file: TextFile,
    private readonly line: Line,
    readonly text: string,
    private readonly report: (warning: string) => void,
  ) {
    // `.temp=85` is a command, and no setting.
    const tokens =
      text
        .toLowerCase()
        .replace(/^(\.temp)\s*=/, '$1 ')
        .match(/\{[^{}]*\}|'[^']*'|=|[^\s=(),]+/g) ?? [];
    for (let i = 0; i < tokens.length; i++) {
      if (tokens[i + 1] === '=') this.settings.set(tokens[i], tokens[(i += 2)] ?? '');
      else if (tokens[i] !== 'params:') this.words.push(tokens[i]);
    }
    if (this.words.length > 0) this.words[0] = usualName(this.words[0]);
  }

  get name(): string {
    return this.words.at(0) ?? this.fail('the card has no name');
  }

  fail(cause: string): never {
    return this.file.fail(this.line, cause);
  }

  /** Each warning is given once, however many instances of the card there are. */
  warn(text: string): void {
    if (this.warnings?.has(text)) return;
    (this.warnings ??= new Set()).add(text);
    this.report(this.file.warning(this.line, text));
  }

  /** Reads a card that the circuit can do without. A fault in it is a warning. */
  optional<T>(read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.warn(
        `${this.name.replace('.control.', '')} is skipped: ${error.message.replace(`${this.file.path}:${this.line.number}: `, '')}`,
      );
      return undefined;
    }
  }

  /** The same line with other text. */
  rewritten(text: string): Card {
    return new Card(this.file, this.line, text, this.report);
  }
}

/**
 * The number of the title's line. In SPICE that is 1 whatever it holds, so a card there gets a warning. If line 1 is blank,
 * words below it that could be no card are the title too.
 */
function titleOf(deck: TextFile, warn: (text: string) => void): number {
  const first = deck.firstLine();
  const text = first.text.trimStart();
  const count = words(first).length;
  if (first.number > 1) {
    const isProse = /^[^.+*x]/i.test(text) && (count < 3 || /^[^rcvim][^\d{'=]*$/i.test(text));
    if (isProse) warn(deck.warning(first, 'this line is taken as the title'));
    return isProse ? first.number : 1;
  }
  if (
    /^\.(?!title)[a-z]/i.test(text) ||
    (count >= 4 && /^[rcvimx]\S*\s+\S+\s+\S+\s+(dc\s|pulse|pwl|[\d.{])|^[rcvimx]\d+\s/i.test(text))
  )
    warn(deck.warning(first, 'the first line is the title, although it looks like a card'));
  return 1;
}

/** The cards of one file. Only a deck itself has a title. */
export function* cardsOf(
  file: TextFile,
  hasTitle: boolean,
  warn: (text: string) => void,
): Generator<Card, void> {
  const title = hasTitle ? titleOf(file, warn) : 0;
  let open: { line: Line; text: string } | undefined;
  for (const line of file.lines(SYNTAX)) {
    if (line.number === title) continue;
    const text = line.text.trimStart();
    // A bracket only separates, so one that is alone on a line belongs to the card before.
    if (text.startsWith('+') || /^[()]+$/.test(text)) {
      if (open === undefined) file.fail(line, 'a continuation line has nothing to continue');
      open.text += ` ${text.slice(1)}`;
      if (open.text.length > MAX_LINE)
        file.fail(open.line, `the card is longer than ${MAX_LINE / 2 ** 20} MiB`);
    } else {
      if (open !== undefined) yield new Card(file, open.line, open.text, warn);
      open = { line, text };
    }
  }
  if (open !== undefined) yield new Card(file, open.line, open.text, warn);
}
