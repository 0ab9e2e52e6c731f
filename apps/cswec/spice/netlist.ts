import { type Circuit, GROUND, isFree, type Mosfet } from '../circuit.js';
import { scaled, valueAt, ZERO } from '../waves.js';
import type { Card } from './cards.js';
import type { Block } from './hierarchy.js';
import type { Scope } from './scope.js';
import { Sources } from './sources.js';
import { temperatureOf, Transistors } from './transistors.js';
import { connectSources, type VoltageSource } from './voltage-sources.js';

const UNSUPPORTED: Record<string, string> = {
  l: 'an inductor',
  k: 'a coupling of inductors',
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

/** What ngspice makes of a resistor without a resistance. */
const SHORT_OHMS = 1e-3;

/** One use of a block. */
interface Instance {
  readonly scope: Scope;
  /** What goes before the names of its inner nodes, such as "x1.x2.". */
  readonly prefix: string;
  readonly ports: Map<string, number>;
  /** How many of it there are in parallel. */
  readonly copies: number;
}

/** Expands a deck's elements into a flat circuit. */
export class Netlist {
  readonly nodes = new Map([
    ['0', GROUND],
    ['gnd', GROUND],
  ]);
  readonly transistors = new Transistors();
  private readonly sources: Sources;
  private readonly voltages: VoltageSource[] = [];
  private readonly ports = new Map<Block, string[]>();
  /** The transistors whose `ic` is a guess at the operating point. */
  private readonly guessing: { card: Card; nodes: number[]; initial: number[] }[] = [];

  constructor(
    private readonly circuit: Circuit,
    private readonly globals: Set<string>,
    top: Scope,
  ) {
    this.sources = new Sources(circuit);
    this.expand({ scope: top, prefix: '', ports: new Map(), copies: 1 });
    connectSources(circuit, this.voltages, this.sources);
    this.addGuesses();
    const { cshunt, rshunt } = top.options;
    for (const node of this.nodes.values()) {
      if (cshunt > 0 && node !== GROUND) circuit.capacitors.push({ nodes: [node, GROUND], value: cshunt });
      if (rshunt > 0 && node !== GROUND) circuit.resistors.push({ nodes: [node, GROUND], value: rshunt });
    }
  }

  private expand(instance: Instance): void {
    for (const card of instance.scope.block.elements) {
      const [letter] = card.name;
      if (letter === 'x') this.expandCall(card, instance);
      else if (letter === 'm') this.addMosfet(card, instance);
      else if (letter === 'd') this.addDiode(card, instance);
      else if (letter === 'r' || letter === 'c') this.addPassive(card, instance);
      else if (letter === 'v' || letter === 'i') this.addSource(card, instance);
      else if (letter in UNSUPPORTED)
        card.fail(`${card.name} is ${UNSUPPORTED[letter]}, which cannot be simulated`);
      else card.fail(`${JSON.stringify(card.name)} is not an element that can be simulated`);
    }
  }

  private isGlobal(name: string): boolean {
    return name === '0' || name === 'gnd' || this.globals.has(name);
  }

  /** As in ngspice, a global name means the global node even where a port has that name. */
  private node(name: string, { ports, prefix }: Instance): number {
    const isGlobal = this.isGlobal(name);
    const full = isGlobal ? name : prefix + name;
    let node = (isGlobal ? undefined : ports.get(name)) ?? this.nodes.get(full);
    if (node === undefined) this.nodes.set(full, (node = this.circuit.names.push(full) - 1));
    return node;
  }

  private terminals(card: Card, count: number, instance: Instance): number[] {
    if (card.words.length <= count) card.fail(`${card.name} needs ${count} nodes`);
    return card.words.slice(1, count + 1).map((name) => this.node(name, instance));
  }

  /** Puts a resistance in series with a terminal, and gives the node behind it. */
  private behind(node: number, ohms: number, name: string): number {
    if (ohms === 0) return node;
    const inner = this.circuit.names.push(name) - 1;
    this.circuit.resistors.push({ nodes: [node, inner], value: ohms });
    return inner;
  }

  private settings(card: Card, words: number, allowed: string[], { scope }: Instance): Map<string, number> {
    const odd = card.words.at(words) ?? [...card.settings.keys()].find((key) => !allowed.includes(key));
    if (odd !== undefined) card.fail(`${card.name} has ${JSON.stringify(odd)}, which cannot be simulated`);
    const values = new Map(
      [...card.settings].map(([key, text]) => [key, scope.parameters.evaluate(card, text, key)]),
    );
    for (const [key, value] of values)
      if (/^(m|area)$/.test(key) && value <= 0) card.fail(`${key} cannot be ${value}`);
    return values;
  }

  private portsOf(block: Block, head: Card): string[] {
    const ports =
      this.ports.get(block) ??
      head.text
        .toLowerCase()
        .replace(/(params:|\b\w+\s*=).*/s, '')
        .match(/[^\s(),]+/g)
        ?.slice(2) ??
      [];
    this.ports.set(block, ports);
    return ports;
  }

  private expandCall(card: Card, caller: Instance): void {
    const { scope, copies } = caller.scope.enter(card);
    const head = scope.block.head ?? card;
    const ports = this.portsOf(scope.block, head);
    const actual = card.words.slice(1, -1).map((name) => this.node(name, caller));
    if (ports.length !== actual.length)
      card.fail(`${card.name} has ${actual.length} nodes, but ${head.words[1]} has ${ports.length}`);
    ports.forEach((port, i) => {
      if (this.isGlobal(port) && this.nodes.get(port) !== actual[i])
        card.warn(`${port} is global, so inside ${head.words[1]} it is not ${card.words[i + 1]}`);
    });
    this.expand({
      scope,
      prefix: `${caller.prefix}${card.name}.`,
      ports: new Map(ports.map((port, i) => [port, actual[i]])),
      copies: caller.copies * copies,
    });
  }

  private addMosfet(card: Card, instance: Instance): void {
    if (card.words.length < 6) card.fail(`${card.name} needs a drain, a gate, a source, a bulk and a model`);
    const outer = this.terminals(card, 4, instance);
    const { device, resistances, initial, ...own } = this.transistors.read(card, instance.scope);
    const m = own.m * instance.copies;
    const nodes = outer.slice() as Mosfet['nodes'];
    resistances.forEach((ohms, side) => {
      nodes[2 * side] = this.behind(
        outer[2 * side],
        ohms / m,
        `${instance.prefix}${card.name}#${'ds'[side]}`,
      );
    });
    const { mosfets, skipsOperatingPoint } = this.circuit;
    const mosfet =
      device.kind === 'swept'
        ? { nodes, device, m, name: instance.prefix + card.name }
        : { nodes, device, m };
    mosfets.push(initial && skipsOperatingPoint ? { ...mosfet, initial } : mosfet);
    if (initial && !skipsOperatingPoint) this.guessing.push({ card, nodes: outer, initial });
  }

  private addGuesses(): void {
    const { circuit } = this;
    for (const { card, nodes, initial } of this.guessing) {
      const [drain, gate, source] = nodes;
      if (isFree(circuit, source))
        card.warn('ic is skipped, since no source fixes the voltage that it is measured from');
      else {
        const base = valueAt(circuit.driven.get(source) ?? ZERO, 0);
        [drain, gate].forEach(
          (node, i) => isFree(circuit, node) && circuit.guesses.set(node, base + initial[i]),
        );
      }
    }
  }

  private addDiode(card: Card, instance: Instance): void {
    const { scope, prefix, copies } = instance;
    if (card.words.length < 4) card.fail(`${card.name} needs an anode, a cathode and a model`);
    const [anode, cathode] = this.terminals(card, 2, instance);
    const found = scope.model(card, card.words[3]);
    if (found.kind !== 'diode')
      return card.fail(`${card.words[3]} is the model of a transistor, not of a diode`);
    const own = this.settings(card, 5, ['area', 'm', 'temp', 'dtemp'], instance);
    const each = own.get('area') ?? scope.parameters.evaluate(card, card.words.at(4) ?? '1', 'the area');
    if (each <= 0) card.fail(`area cannot be ${each}`);
    const area = each * (own.get('m') ?? 1) * copies;
    this.circuit.diodes.push({
      nodes: [this.behind(anode, (found.given.get('rs') ?? 0) / area, `${prefix}${card.name}#a`), cathode],
      value: { model: found.model, area, celsius: temperatureOf(card, own, scope) },
    });
  }

  private addPassive(card: Card, instance: Instance): void {
    const { circuit } = this;
    const { scope } = instance;
    const [letter] = card.name;
    const nodes = this.terminals(card, 2, instance) as [number, number];
    const own = this.settings(
      card,
      4,
      [letter, 'm', 'tc1', 'tc2', 'temp', 'dtemp', ...(letter === 'c' ? ['ic'] : [])],
      instance,
    );
    const warming = temperatureOf(card, own, scope) - scope.options.tnom;
    let nominal =
      own.get(letter) ??
      scope.parameters.evaluate(card, card.words.at(3) ?? '0', `the value of ${card.name}`);
    if (letter === 'r' && nominal === 0) {
      card.warn(`${card.name} has no resistance, and is taken as 1 mΩ`);
      nominal = SHORT_OHMS;
    } else if (!own.has(letter) && card.words.length < 4)
      card.warn(`${card.name} has no value, and is taken as 0`);
    const value = nominal * (1 + (own.get('tc1') ?? 0) * warming + (own.get('tc2') ?? 0) * warming ** 2);
    const copies = (own.get('m') ?? 1) * instance.copies;
    if (value < 0 || (value === 0 && letter === 'r'))
      card.fail(`the value of ${card.name} cannot be ${value}`);
    const initial = circuit.skipsOperatingPoint ? own.get('ic') : undefined;
    if (nodes[0] === nodes[1]) return;
    if (letter === 'r') circuit.resistors.push({ nodes, value: value / copies });
    else circuit.capacitors.push({ nodes, value: value * copies, ...(initial !== undefined && { initial }) });
  }

  private addSource(card: Card, instance: Instance): void {
    const nodes = this.terminals(card, 2, instance) as [number, number];
    const value = this.sources.read(card, instance.scope.parameters);
    if (card.name.startsWith('v')) this.voltages.push({ card, nodes, value });
    else this.circuit.currents.push({ nodes, value: scaled(value, instance.copies) });
  }
}
