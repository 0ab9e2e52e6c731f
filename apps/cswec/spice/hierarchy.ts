import type { Card } from './cards.js';

const MAX_DEPTH = 64;
const MAX_ELEMENTS = 5e6;
/** A little less than a Map can hold. */
const MAX_NODES = 16e6;
/** Bounds the work on long cards and names, which is done again for each instance. */
const MAX_CHARACTERS = 5e8;

/** What a block comes to once its subcircuits are expanded. */
interface Size {
  elements: number;
  characters: number;
  /** A bound, which counts global nodes and ground in each instance. */
  nodes: number;
  /** The levels of subcircuits below it. */
  height: number;
}

const nodesOf = ({ name, words }: Card): string[] => words.slice(1, { x: -1, m: 5 }[name[0]] ?? 3);

/** The top of a deck, or the definition of a subcircuit. */
export class Block {
  readonly elements: Card[] = [];
  readonly commands: Card[] = [];
  readonly models = new Map<string, Card>();
  /** By their common name, the models such as nch.1 and nch.2, of which a transistor's size picks one. */
  readonly bins = new Map<string, Card[]>();
  private readonly subcircuits = new Map<string, Block>();
  private size: Size | undefined = undefined;

  /** @param head Its `.subckt` card. */
  constructor(
    readonly head?: Card,
    readonly outer?: Block,
  ) {}

  static of(cards: Card[]): Block {
    let block = new Block();
    let depth = 0;
    for (const card of cards) {
      const name = card.words.at(1) ?? '';
      if (name === '' && /^\.(subckt|model)$/.test(card.name)) card.fail(`${card.name} has no name`);
      if (card.name === '.subckt') {
        if (++depth > MAX_DEPTH)
          card.fail(`definitions nest more than ${MAX_DEPTH} deep: is an .ends missing?`);
        const { subcircuits } = block;
        block = new Block(card, block);
        if (subcircuits.has(name))
          card.warn(`the subcircuit ${name} is defined twice, and the first is used`);
        else subcircuits.set(name, block);
      } else if (card.name === '.ends') {
        block = block.outer ?? card.fail('.ends has no .subckt');
        depth--;
      } else if (card.name === '.model') {
        const earlier = block.models.get(name);
        if (earlier === undefined) block.addModel(name, card);
        else if (earlier.text !== card.text)
          card.warn(`the model ${name} is defined twice, and the first is used`);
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

  private addModel(name: string, card: Card): void {
    this.models.set(name, card);
    const common = /^(.+)\.\d+$/.exec(name)?.[1];
    if (common !== undefined) (this.bins.get(common) ?? this.bins.set(common, []).get(common))?.push(card);
  }

  /** Measures the block without expanding it, since a few lines can describe billions of elements. */
  private measure(depth: number): Size {
    if (this.size !== undefined) return this.size;
    const size = { elements: 0, nodes: 0, characters: this.head?.text.length ?? 0, height: 0 };
    // Models are not counted, since like instances share them.
    for (const card of this.commands) size.characters += card.text.length;
    const calls = new Set<string>();
    const nodes = new Set(this.head?.words.slice(2));
    for (const card of this.elements) {
      size.elements++;
      size.characters += card.text.length;
      for (const node of nodesOf(card)) {
        if (nodes.has(node)) continue;
        if (++size.nodes > MAX_NODES) break;
        nodes.add(node);
      }
      if (card.name.startsWith('x')) {
        // The two would share their inner nodes.
        if (calls.has(card.name)) card.fail(`there are two instances named ${card.name}`);
        calls.add(card.name);
        const inner = depth < MAX_DEPTH ? this.definitionFor(card).measure(depth + 1) : undefined;
        if (inner === undefined || depth + inner.height >= MAX_DEPTH)
          return card.fail(`subcircuits nest more than ${MAX_DEPTH} deep: does one contain itself?`);
        size.elements += inner.elements;
        size.nodes += inner.nodes;
        size.characters += inner.characters + inner.elements * card.name.length;
        size.height = Math.max(size.height, inner.height + 1);
      }
      if (size.elements > MAX_ELEMENTS) card.fail(`the circuit has more than ${MAX_ELEMENTS} elements`);
      if (size.nodes > MAX_NODES) card.fail(`the circuit has more than ${MAX_NODES} nodes`);
      if (size.characters > MAX_CHARACTERS)
        card.fail(`once expanded, the circuit's cards have more than ${MAX_CHARACTERS} characters`);
    }
    return (this.size = size);
  }
}
