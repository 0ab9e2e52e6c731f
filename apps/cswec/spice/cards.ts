import { dirname, isAbsolute, join } from 'node:path';
import { type Line, TextFile } from '../../text/text-file.js';

const MAX_INCLUDE_DEPTH = 32;
const MAX_INCLUDES = 10_000;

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
    return this.words.at(0) ?? this.text;
  }

  fail(cause: string): never {
    return this.file.fail(this.line, cause);
  }

  warning(text: string): string {
    return `${this.file.path}:${this.line.number}: warning: ${text}`;
  }
}

function* joinedCards(file: TextFile, hasTitle: boolean): Generator<Card, void> {
  let open: { line: Line; text: string } | undefined;
  for (const line of file.lines()) {
    const text = line.text.replace(/(;|(^|\s)(\$|\/\/)).*/, '').trim();
    if ((hasTitle && line.number === 1) || text === '' || text.startsWith('*')) continue;
    if (text.startsWith('+'))
      (open ?? file.fail(line, 'a continuation line has nothing to continue')).text += ` ${text.slice(1)}`;
    else {
      if (open !== undefined) yield new Card(file, open.line, open.text);
      open = { line, text };
    }
  }
  if (open !== undefined) yield new Card(file, open.line, open.text);
}

/** A deck's cards up to `.end`, with its included files in place and without `.control` blocks. */
export function readCards(deck: TextFile, warn: (text: string) => void): Card[] {
  const cards: Card[] = [];
  let includes = 0;
  const read = (file: TextFile, depth: number): void => {
    let control: Card | undefined;
    for (const card of joinedCards(file, depth === 0)) {
      if (control !== undefined) control = card.name === '.endc' ? undefined : control;
      else if (card.name === '.end') return;
      else if (card.name === '.control') warn((control = card).warning('the .control block is skipped'));
      else if (card.name === '.include' || card.name === '.inc') {
        if (depth === MAX_INCLUDE_DEPTH || ++includes > MAX_INCLUDES)
          card.fail('there are too many includes: does a file include itself?');
        const name = card.text.replace(/^\S+\s*/, '').replace(/^(["'])(.*)\1$/, '$2');
        const included = new TextFile(isAbsolute(name) ? name : join(dirname(file.path), name));
        const obstacle = included.obstacle();
        if (obstacle !== undefined) card.fail(`cannot include ${included.path}: ${obstacle}`);
        read(included, depth + 1);
      } else cards.push(card);
    }
    control?.fail('.control has no .endc');
  };
  read(deck, 0);
  return cards;
}
