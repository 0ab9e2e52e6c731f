import type { Card } from './cards.js';
import type { Block } from './hierarchy.js';
import { type ModelCard, readModel } from './models.js';
import type { Options } from './options.js';
import { Parameters } from './parameters.js';

/** Bounds the work on models, which is done again for each different set of a subcircuit's parameters. */
const MAX_MODEL_CHARACTERS = 2e8;
/** In metres. As in ngspice, a size this near to a bin is in it. */
const BIN_SLACK = 1e-9;
/** Commands that only ask for results, and so cannot change one. */
const OUTPUTS = /^\.(print|plot|probe|save|meas|measure|control\.(save|meas))$/;

/** A block with values for its parameters. Instances that give it the same ones share this, and so their models. */
export class Scope {
  private readonly models = new Map<Card, ModelCard>();
  private readonly callees = new Map<string, { scope: Scope; copies: number }>();
  /** Shared by a deck's scopes. */
  private readonly work: { characters: number };

  constructor(
    readonly block: Block,
    readonly parameters: Parameters,
    readonly options: Options,
    private readonly caller?: Scope,
  ) {
    this.work = caller?.work ?? { characters: 0 };
  }

  /** The scope inside an X card, and how many of it the card puts in parallel. */
  enter(card: Card): { scope: Scope; copies: number } {
    const key = `${card.words[card.words.length - 1]} ${[...card.settings].join(' ')}`;
    if (!this.callees.has(key)) this.callees.set(key, this.call(card));
    return this.callees.get(key) as { scope: Scope; copies: number };
  }

  /**
   * The model that an element names, with its card.
   * @param size The length and width that choose among bins, for a transistor that gives them.
   */
  model(element: Card, name: string, size?: [l: number, w: number]): ModelCard & { card: Card } {
    const card = this.block.models.get(name) ?? this.bin(element, name, size);
    if (card === undefined)
      return this.caller?.model(element, name, size) ?? element.fail(`there is no model ${name}`);
    if (!this.models.has(card)) {
      if ((this.work.characters += card.text.length) > MAX_MODEL_CHARACTERS)
        element.fail(`once expanded, the circuit's models have more than ${MAX_MODEL_CHARACTERS} characters`);
      this.models.set(card, readModel(card, this.parameters, this.options));
    }
    return { ...(this.models.get(card) as ModelCard), card };
  }

  /** The bin that holds a size. Of two that meet at it, that is the first. */
  private bin(element: Card, name: string, size: number[] | undefined): Card | undefined {
    const bins = this.block.bins.get(name);
    if (bins === undefined) return undefined;
    if (size === undefined)
      return element.fail(`${element.name} needs l and w, to choose among the models ${name}.*`);
    const holds = (bin: Card, slack: number): boolean =>
      ['l', 'w'].every((axis, i) => {
        const [least, most] = [`${axis}min`, `${axis}max`].map((key) =>
          this.parameters.evaluate(bin, bin.settings.get(key), key),
        );
        return size[i] > least - slack && size[i] < most + slack;
      });
    const [l, w] = size.map((metres) => Number(metres.toPrecision(6)));
    return (
      bins.find((bin) => holds(bin, 1e-6 * BIN_SLACK)) ??
      bins.find((bin) => holds(bin, BIN_SLACK)) ??
      element.fail(`none of the models ${name}.* is for a length of ${l} m and a width of ${w} m`)
    );
  }

  private call(card: Card): { scope: Scope; copies: number } {
    const block = this.block.definitionFor(card);
    const head = block.head ?? card;
    const parameters = new Parameters(this.parameters);
    parameters.define(head);
    for (const command of block.commands) {
      if (command.name === '.param') parameters.define(command);
      else if (OUTPUTS.test(command.name)) command.warn(`${command.name} is skipped inside a subcircuit`);
      else command.fail(`${command.name} cannot be inside a subcircuit`);
    }
    let copies = 1;
    for (const [key, text] of card.settings) {
      const value = this.parameters.evaluate(card, text, key);
      if (parameters.has(key)) parameters.set(key, value);
      else if (key === 'm' && value > 0) copies = value;
      else card.warn(`${head.words[1]} has no parameter ${key}, so it is ignored`);
    }
    return { scope: new Scope(block, parameters, this.options, this), copies };
  }
}
