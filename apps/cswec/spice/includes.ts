import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, normalize } from 'node:path';
import { inFolder, joinable } from '../../../lib/files/paths.js';
import { MAX_BYTES, MAX_LINES, quote, TextFile } from '../../../io/text/text-file.js';
import { type Card, cardsOf } from './cards.js';
import { obeyedCards } from './control.js';

const MAX_INCLUDE_DEPTH = 32;
const MAX_INCLUDES = 10_000;

const unquoted = (text: string): string => text.replace(/^(["'])(.*)\1$/, '$2');

function fileNamed(name: string, card: Card): TextFile {
  // A deck from Windows separates folders with backslashes.
  const paths = [name, name.replaceAll('\\', '/')].map((path) =>
    normalize(
      joinable(
        path.startsWith('~/') ? inFolder(homedir(), path.slice(2)) : inFolder(dirname(card.file.path), path),
      ),
    ),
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

/** What follows `.lib`: a section's name where one is defined, and a file and a section where one is used. */
const libraryWords = ({ text }: Card): string[] =>
  (text.match(/"[^"]*"|'[^']*'|\S+/g) ?? []).slice(1).map(unquoted);

const opensSection = (card: Card): boolean => card.words[0] === '.lib' && libraryWords(card).length === 1;

/** The cards up to one with a name. It leaves `cards` open, and calls `onMissing` if they run out first. */
function* until(end: string, cards: Iterator<Card, void>, onMissing: () => void): Generator<Card, void> {
  for (let next; !(next = cards.next()).done; yield next.value) if (next.value.words[0] === end) return;
  onMissing();
}

const sectionOf = (start: Card, cards: Iterator<Card, void>): Generator<Card, void> =>
  until('.endl', cards, () => start.fail('.lib has no .endl'));

class Reader {
  readonly cards: Card[] = [];
  private bytes: number;
  private lines: number;

  constructor(
    deck: TextFile,
    private readonly warn: (text: string) => void,
    private readonly includes: string[],
  ) {
    [this.bytes, this.lines] = [deck.bytes, countLines(deck)];
    this.read(cardsOf(deck, true, warn), 0);
  }

  private read(cards: Generator<Card, void>, depth: number): void {
    for (const card of cards) {
      const { name } = card;
      if (name === '.end') return;
      else if (name === '.control') this.readControl(card, cards);
      else if (name === '.endc') card.warn('.endc has no .control, and is skipped');
      else if (name === '.include')
        this.read(this.open(unquoted(card.text.replace(/^\S+\s*/, '')), card, depth), depth + 1);
      else if (opensSection(card)) Array.from(sectionOf(card, cards));
      else if (name === '.lib') this.readSection(card, depth);
      else this.cards.push(card);
    }
  }

  private readControl(start: Card, cards: Generator<Card, void>): void {
    const commands = until('.endc', cards, () =>
      start.warn('.control has no .endc, so the rest of the file is taken as its commands'),
    );
    for (const card of obeyedCards(start, commands)) this.cards.push(card);
  }

  private readSection(card: Card, depth: number): void {
    const [path, section, extra] = libraryWords(card);
    if (section === undefined || extra !== undefined)
      card.fail('.lib takes a file and the name of a section in it');
    const cards = this.open(path, card, depth);
    for (const each of cards) {
      if (opensSection(each) && libraryWords(each)[0].toLowerCase() === section.toLowerCase())
        return this.read(sectionOf(each, cards), depth + 1);
    }
    card.fail(`${path} has no section ${quote(section)}`);
  }

  private open(name: string, card: Card, depth: number): Generator<Card, void> {
    if (depth === MAX_INCLUDE_DEPTH)
      card.fail(`there are too many includes, over ${MAX_INCLUDE_DEPTH} deep: does a file include itself?`);
    if (this.includes.length === MAX_INCLUDES) card.fail(`there are more than ${MAX_INCLUDES} includes`);
    const file = fileNamed(name, card);
    this.includes.push(file.path);
    if ((this.bytes += file.bytes) > MAX_BYTES)
      card.fail(`with its includes the deck is larger than ${MAX_BYTES / 2 ** 20} MiB`);
    if ((this.lines += countLines(file)) > MAX_LINES)
      card.fail(`with its includes the deck has more than ${MAX_LINES} lines`);
    return cardsOf(file, false, this.warn);
  }
}

/**
 * A deck's cards up to `.end`, with its included files and sections in place, and of a `.control` block those that are obeyed.
 * @param includes Gets the paths of those files.
 */
export const readCards = (deck: TextFile, warn: (text: string) => void, includes: string[]): Card[] =>
  new Reader(deck, warn, includes).cards;
