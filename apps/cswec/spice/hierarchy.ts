import type { Card } from './cards.js';

const MAX_DEPTH = 64;
const MAX_ELEMENTS = 5e6;

/** The top of a deck, or the definition of a subcircuit. */
export class Block {
  readonly elements: Card[] = [];
  readonly commands: Card[] = [];
  readonly models = new Map<string, Card>();
  private readonly subcircuits = new Map<string, Block>();
  private size: number | undefined = undefined;

  /** @param head Its `.subckt` card. */
  constructor(
    readonly head?: Card,
    readonly outer?: Block,
  ) {}

  static of(cards: Card[]): Block {
    let block = new Block();
    for (const card of cards) {
      const name = card.words.at(1) ?? '';
      if (card.name === '.subckt') {
        if (block.subcircuits.has(name)) card.fail(`the subcircuit ${name} is defined twice`);
        block.subcircuits.set(name, (block = new Block(card, block)));
      } else if (card.name === '.ends') block = block.outer ?? card.fail('.ends has no .subckt');
      else if (card.name === '.model') {
        if (block.models.has(name)) card.fail(`the model ${name} is defined twice`);
        block.models.set(name, card);
      } else (card.name.startsWith('.') ? block.commands : block.elements).push(card);
    }
    block.head?.fail('.subckt has no .ends');
    block.measure(0);
    return block;
  }

  /** The subcircuit that an X card names. */
  definitionFor(card: Card): Block {
    const name = card.words[card.words.length - 1];
    return (
      this.subcircuits.get(name) ??
      this.outer?.definitionFor(card) ??
      card.fail(`there is no subcircuit ${name}`)
    );
  }

  /** Counts the elements without expanding them, since a few lines can describe billions. */
  private measure(depth: number): number {
    return (this.size ??= this.elements.reduce((count, card) => {
      if (card.name.startsWith('x')) {
        if (depth === MAX_DEPTH)
          card.fail(`subcircuits nest more than ${MAX_DEPTH} deep: does one contain itself?`);
        count += this.definitionFor(card).measure(depth + 1);
      }
      return count < MAX_ELEMENTS
        ? count + 1
        : card.fail(`the circuit has more than ${MAX_ELEMENTS} elements`);
    }, 0));
  }
}
