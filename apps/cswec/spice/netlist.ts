import { type Circuit, GEOMETRY, GROUND, type Mosfet } from '../circuit.js';
import type { Card } from './cards.js';
import type { Block } from './hierarchy.js';
import { type ModelCard, readModel } from './models.js';
import { Parameters } from './parameters.js';
import { Sources } from './sources.js';

const UNSUPPORTED: Record<string, string> = {
  l: 'an inductor',
  k: 'a coupling of inductors',
  d: 'a diode',
  q: 'a bipolar transistor',
  j: 'a JFET',
  z: 'a MESFET',
  b: 'a behavioural source',
  e: 'a controlled source',
  f: 'a controlled source',
  g: 'a controlled source',
  h: 'a controlled source',
  s: 'a switch',
  w: 'a switch',
  t: 'a transmission line',
};

/** One use of a block: its own parameters, ports and models. */
interface Instance {
  readonly block: Block;
  /** What goes before the names of its inner nodes, such as "x1.x2.". */
  readonly prefix: string;
  readonly ports: Map<string, number>;
  readonly parameters: Parameters;
  readonly models: Map<string, ModelCard>;
  /** How many of it there are in parallel. */
  readonly copies: number;
  readonly caller?: Instance;
}

/** Expands a deck's elements into a flat circuit. */
export class Netlist {
  readonly nodes = new Map([
    ['0', GROUND],
    ['gnd', GROUND],
  ]);
  private readonly sources: Sources;

  constructor(
    private readonly circuit: Circuit,
    private readonly globals: Set<string>,
  ) {
    this.sources = new Sources(circuit);
  }

  expandTop(block: Block, parameters: Parameters): void {
    this.expand({ block, prefix: '', ports: new Map(), parameters, models: new Map(), copies: 1 });
  }

  private expand(instance: Instance): void {
    for (const card of instance.block.elements) {
      const [letter] = card.name;
      if (letter === 'x') this.expandCall(card, instance);
      else if (letter === 'm') this.addMosfet(card, instance);
      else if (letter === 'r' || letter === 'c') this.addPassive(card, instance);
      else if (letter === 'v' || letter === 'i') this.addSource(card, instance);
      else if (letter in UNSUPPORTED)
        card.fail(`${card.name} is ${UNSUPPORTED[letter]}, which cannot be simulated`);
      else card.fail(`${JSON.stringify(card.name)} is not an element that can be simulated`);
    }
  }

  private node(name: string, { ports, prefix }: Instance): number {
    const full = name === '0' || name === 'gnd' || this.globals.has(name) ? name : prefix + name;
    let node = ports.get(name) ?? this.nodes.get(full);
    if (node === undefined) this.nodes.set(full, (node = this.circuit.names.push(full) - 1));
    return node;
  }

  private terminals(card: Card, count: number, instance: Instance): number[] {
    if (card.words.length <= count) card.fail(`${card.name} needs ${count} nodes`);
    return card.words.slice(1, count + 1).map((name) => this.node(name, instance));
  }

  private settings(
    card: Card,
    words: number,
    allowed: readonly string[],
    { parameters }: Instance,
  ): Map<string, number> {
    const odd = card.words.at(words) ?? [...card.settings.keys()].find((key) => !allowed.includes(key));
    if (odd !== undefined) card.fail(`${card.name} has ${JSON.stringify(odd)}, which cannot be simulated`);
    const values = new Map(
      [...card.settings].map(([key, text]) => [key, parameters.evaluate(card, text, key)]),
    );
    for (const [key, value] of values)
      if (key !== 'ic' && (value < 0 || (key === 'm' && value === 0))) card.fail(`${key} cannot be ${value}`);
    return values;
  }

  private expandCall(card: Card, caller: Instance): void {
    const block = caller.block.definitionFor(card);
    const head = block.head ?? card;
    const ports =
      head.text
        .toLowerCase()
        .replace(/(params:|\b\w+\s*=).*/s, '')
        .match(/[^\s(),]+/g)
        ?.slice(2) ?? [];
    const actual = card.words.slice(1, -1);
    if (ports.length !== actual.length)
      card.fail(`${card.name} has ${actual.length} nodes, but ${head.words[1]} has ${ports.length}`);
    const parameters = new Parameters(caller.parameters);
    parameters.define(head);
    for (const command of block.commands) {
      if (command.name !== '.param') command.fail(`${command.name} cannot be inside a subcircuit`);
      parameters.define(command);
    }
    let { copies } = caller;
    for (const [key, text] of card.settings) {
      const value = caller.parameters.evaluate(card, text, key);
      if (parameters.has(key)) parameters.set(key, value);
      else if (key === 'm' && value > 0) copies *= value;
      else card.fail(`${head.words[1]} has no parameter ${key}`);
    }
    const nodes = new Map(ports.map((port, i) => [port, this.node(actual[i], caller)]));
    this.expand({
      block,
      prefix: `${caller.prefix}${card.name}.`,
      ports: nodes,
      parameters,
      models: new Map(),
      copies,
      caller,
    });
  }

  private model(card: Card, name: string, instance: Instance | undefined): ModelCard {
    if (instance === undefined) return card.fail(`there is no model ${name}`);
    const definition = instance.block.models.get(name);
    if (definition === undefined) return this.model(card, name, instance.caller);
    const model = instance.models.get(name) ?? readModel(definition, instance.parameters);
    instance.models.set(name, model);
    return model;
  }

  private addMosfet(card: Card, instance: Instance): void {
    if (card.words.length < 6) card.fail(`${card.name} needs a drain, a gate, a source, a bulk and a model`);
    const nodes = this.terminals(card, 4, instance) as Mosfet['nodes'];
    const { model, given } = this.model(card, card.words[5], instance);
    const own = this.settings(card, 6, [...GEOMETRY, 'nrd', 'nrs'], instance);
    const [w, l] = ['w', 'l'].map((key) => own.get(key) ?? given.get(key) ?? 1e-4);
    const [ad, as, pd, ps] = ['ad', 'as', 'pd', 'ps'].map((key) => own.get(key) ?? 0);
    const m = (own.get('m') ?? 1) * instance.copies;
    if (w <= 0 || l <= 2 * model.ld) card.fail(`the channel of ${card.name} has no width or no length`);

    for (const [terminal, side] of [
      [0, 'd'],
      [2, 's'],
    ] as const) {
      const resistance = given.get(`r${side}`) ?? (given.get('rsh') ?? 0) * (own.get(`nr${side}`) ?? 1);
      if (resistance === 0) continue;
      const inner = this.circuit.names.push(`${instance.prefix}${card.name}#${side}`) - 1;
      this.circuit.resistors.push({ nodes: [nodes[terminal], inner], value: resistance / m });
      nodes[terminal] = inner;
    }
    this.circuit.mosfets.push({ nodes, model, w, l, ad, as, pd, ps, m });
  }

  private addPassive(card: Card, instance: Instance): void {
    const { circuit } = this;
    const [letter] = card.name;
    const [a, b] = this.terminals(card, 2, instance);
    const own = this.settings(card, 4, letter === 'c' ? ['c', 'm', 'ic'] : ['r', 'm'], instance);
    const value =
      own.get(letter) ?? instance.parameters.evaluate(card, card.words.at(3), `the value of ${card.name}`);
    const copies = (own.get('m') ?? 1) * instance.copies;
    if (value < 0 || (value === 0 && letter === 'r'))
      card.fail(`the value of ${card.name} cannot be ${value}`);
    if (letter === 'r') circuit.resistors.push({ nodes: [a, b], value: value / copies });
    else circuit.capacitors.push({ nodes: [a, b], value: value * copies });

    const initial = own.get('ic');
    if (initial === undefined || !circuit.skipsOperatingPoint) return;
    if (a !== GROUND && b !== GROUND)
      card.fail(`${card.name} has IC but does not go to ground: use .ic for its nodes`);
    circuit.initial.set(a + b, b === GROUND ? initial : -initial);
  }

  private addSource(card: Card, instance: Instance): void {
    const { circuit } = this;
    const [plus, minus] = this.terminals(card, 2, instance);
    const wave = this.sources.read(card, instance.parameters);
    const times = (factor: number): Float64Array =>
      wave.map((value, i) => (i % 2 === 1 ? value * factor + 0 : value));
    if (card.name.startsWith('i'))
      return void circuit.currents.push({ nodes: [plus, minus], value: times(instance.copies) });
    if ((plus === GROUND) === (minus === GROUND))
      card.fail(`${card.name} must have exactly one end at ground`);
    if (circuit.driven.has(plus + minus))
      card.fail(`the node ${circuit.names[plus + minus]} has two voltage sources`);
    circuit.driven.set(plus + minus, times(minus === GROUND ? 1 : -1));
  }
}
