import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import {
  type Line,
  MAX_BYTES,
  MAX_LINE,
  MAX_LINES,
  type Syntax,
  TextFile,
  words,
} from '../../../text/text-file.js';

const MAX_INCLUDE_DEPTH = 32;
const MAX_INCLUDES = 10_000;
const SYNTAX: Syntax = { comment: /^\s*\*|;|(^|\s)(\$|\/\/)/, ignoresCase: true };

/** One statement of a deck, with its continuation lines joined. */
export class Card {
  /** In lower case. Brackets and commas only separate, and an expression in braces or quotes is one word. */
  readonly words: string[] = [];
  /** Its `name=value` pairs, which are not among the words. */
  readonly settings = new Map<string, string>();

  constructor(
    private readonly file: TextFile,
    private readonly line: Line,
    readonly text: string,
  ) {
    const tokens = text.toLowerCase().match(/\{[^{}]*\}|'[^']*'|=|[^\s=(),]+/g) ?? [];
    for (let i = 0; i < tokens.length; i++) {
      if (tokens[i + 1] === '=') this.settings.set(tokens[i], tokens[(i += 2)] ?? '');
      else if (tokens[i] !== 'params:') this.words.push(tokens[i]);
    }
  }

  get name(): string {
    return this.words.at(0) ?? this.fail('the card has no name');
  }

  fail(cause: string): never {
    return this.file.fail(this.line, cause);
  }

  warning(text: string): string {
    return this.file.warning(this.line, text);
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

function* joinedCards(file: TextFile, title: number): Generator<Card, void> {
  let open: { line: Line; text: string } | undefined;
  for (const line of file.lines(SYNTAX)) {
    if (line.number === title) continue;
    const text = line.text.trimStart();
    if (text.startsWith('+')) {
      if (open === undefined) file.fail(line, 'a continuation line has nothing to continue');
      open.text += ` ${text.slice(1)}`;
      if (open.text.length > MAX_LINE)
        file.fail(open.line, `the card is longer than ${MAX_LINE / 2 ** 20} MiB`);
    } else {
      if (open !== undefined) yield new Card(file, open.line, open.text);
      open = { line, text };
    }
  }
  if (open !== undefined) yield new Card(file, open.line, open.text);
}

function includedBy(card: Card, from: TextFile): TextFile {
  const name = card.text.replace(/^\S+\s*/, '').replace(/^(["'])(.*)\1$/, '$2');
  // A deck from Windows separates folders with backslashes.
  const paths = [name, name.replaceAll('\\', '/')].map((path) =>
    isAbsolute(path) ? path : join(dirname(from.path), path),
  );
  const file = new TextFile(paths.find((path) => existsSync(path)) ?? paths[0]);
  const obstacle = file.obstacle();
  return obstacle === undefined ? file : card.fail(`cannot include ${file.path}: ${obstacle}`);
}

/** Far quicker than making cards of them. */
function countLines(file: TextFile): number {
  let count = 0;
  for (const lines = file.lines(); !lines.next().done;) count++;
  return count;
}

/**
 * A deck's cards up to `.end`, with its included files in place and without `.control` blocks.
 * @param includes Gets the paths of those files.
 */
export function readCards(deck: TextFile, warn: (text: string) => void, includes: string[]): Card[] {
  const cards: Card[] = [];
  let [bytes, lines] = [deck.bytes, countLines(deck)];
  const read = (file: TextFile, depth: number): void => {
    let control: Card | undefined;
    for (const card of joinedCards(file, depth === 0 ? titleOf(deck, warn) : 0)) {
      if (control !== undefined) control = card.words[0] === '.endc' ? undefined : control;
      else if (card.name === '.end') return;
      else if (card.name === '.control') warn((control = card).warning('the .control block is skipped'));
      else if (card.name === '.include' || card.name === '.inc') {
        if (depth === MAX_INCLUDE_DEPTH)
          card.fail(
            `there are too many includes, over ${MAX_INCLUDE_DEPTH} deep: does a file include itself?`,
          );
        if (includes.length === MAX_INCLUDES) card.fail(`there are more than ${MAX_INCLUDES} includes`);
        const included = includedBy(card, file);
        includes.push(included.path);
        if ((bytes += included.bytes) > MAX_BYTES)
          card.fail(`with its includes the deck is larger than ${MAX_BYTES / 2 ** 20} MiB`);
        if ((lines += countLines(included)) > MAX_LINES)
          card.fail(`with its includes the deck has more than ${MAX_LINES} lines`);
        read(included, depth + 1);
      } else cards.push(card);
    }
    control?.fail('.control has no .endc');
  };
  read(deck, 0);
  return cards;
}
