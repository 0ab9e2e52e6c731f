import { quote, type TextFile } from '../../../io/text/text-file.js';
import { type Circuit, GROUND, noElements } from '../circuit.js';
import type { SweptModel } from '../devices/devices.js';
import type { Origin } from '../tables/tabulate.js';
import type { Card } from './cards.js';
import { Block } from './hierarchy.js';
import { readCards } from './includes.js';
import { type Measure, readMeasures } from './measures.js';
import { Netlist } from './netlist.js';
import { readOptions } from './options.js';
import { Parameters } from './parameters.js';
import { Scope } from './scope.js';

const PRINTS = /^\.(print|plot|probe|save)$/;
const TRAN = /^\.tran(s|sient)?$/;
const MEASURES = /^\.(control\.)?meas(ure)?$/;
/** Other analyses, and commands that cannot change a voltage. */
const SKIPPED = /^\.(op|dc|ac|noise|tf|sens|disto|pz|four|width|backanno|prot|unprot|csparam)$/;
const HANDLED = [
  PRINTS,
  TRAN,
  MEASURES,
  /^\.(param|global|ic|nodeset|title|temp|options|control\.(tran|save|options))$/,
];

function readTran(
  card: Card,
  parameters: Parameters,
): Pick<Circuit, 'step' | 'start' | 'stop' | 'skipsOperatingPoint'> {
  const [stepText, stopText, startText = '0'] = card.words.slice(1).filter((word) => word !== 'uic');
  const step = parameters.evaluate(card, stepText, 'the step of .tran');
  const stop = parameters.evaluate(card, stopText, 'the stop time of .tran');
  const start = parameters.evaluate(card, startText, 'the start time of .tran');
  if (step <= 0 || start < 0 || stop <= start)
    card.fail('.tran needs a positive step, and a stop time after its start');
  return { step, start, stop, skipsOperatingPoint: card.words.includes('uic') };
}

/** The nodes that a card prints. Only voltages against ground are recorded. */
function printedNames(card: Card): string[] {
  if (/^(dc|ac|noise|op)$/.test(card.words.at(1) ?? '')) return [];
  const text = card.text.toLowerCase();
  const voltage = /(?<!\w)v\s*\(\s*([^\s(),]+)\s*(?:,\s*([^\s(),]+)\s*)?\)/g;
  const names = [...text.matchAll(voltage)].flatMap(([, first, second]) =>
    second ? [first, second] : [first],
  );
  const rest = text
    .replace(voltage, (_, __, second?: string) => (second ? '-' : ''))
    .replace(/^\S+|\btran\b|\ball\b|\b\w+\s*=\s*\S+/g, '');
  if (rest.trim() !== '' && PRINTS.test(card.name))
    card.warn('only the voltages of nodes are printed, without currents or arithmetic');
  return names;
}

/** The settings of `.ic` or `.nodeset`, by the names of their nodes. */
function voltagesOn(card: Card, parameters: Parameters): [string, number][] {
  const setting = /v\s*\(\s*([^\s()]+)\s*\)\s*(?:=\s*)?(\{[^{}]*\}|'[^']*'|[^\s,=]+)/g;
  const text = card.text.toLowerCase().slice(card.name.length);
  if (/[^\s,]/.test(text.replace(setting, ''))) card.fail(`${card.name} takes settings such as v(out)=0`);
  return [...text.matchAll(setting)].map(([, name, value]) => [
    name,
    parameters.evaluate(card, value, `v(${name})`),
  ]);
}

export interface Deck {
  readonly circuit: Circuit;
  readonly measures: Measure[];
  readonly origins: Map<SweptModel, Origin>;
}

export function readSpice(file: TextFile, warn: (text: string) => void, includes: string[]): Deck {
  const top = Block.of(readCards(file, warn, includes));
  const commands = (name: RegExp): Card[] => top.commands.filter((card) => name.test(card.name));
  const parameters = new Parameters();
  for (const card of commands(/^\.param$/)) parameters.define(card);
  for (const card of top.commands) {
    if (SKIPPED.test(card.name)) card.warn(`${card.name} is skipped`);
    else if (!HANDLED.some((name) => name.test(card.name))) card.fail(`${quote(card.name)} is not supported`);
  }
  const options = readOptions(top.commands, parameters);
  commands(TRAN).at(1)?.fail('there is a second .tran card');
  const [tran, ...later] = [...commands(TRAN), ...commands(/^\.control\.tran$/)];
  if (tran === undefined) file.fail(undefined, 'there is no .tran card to say how long to simulate');
  for (const card of later) card.warn('this analysis is skipped, since the deck has another');

  const circuit: Circuit = {
    names: ['0'],
    ...noElements(),
    driven: new Map(),
    initial: new Map(),
    guesses: new Map(),
    printed: [],
    measured: [],
    ...readTran(tran, parameters),
  };
  const globals = new Set(commands(/^\.global$/).flatMap((card) => card.words.slice(1)));
  const netlist = new Netlist(circuit, globals, new Scope(top, parameters, options));
  if (circuit.names.length === 1)
    file.fail(undefined, 'there is no circuit. The first line is taken as the title');
  const nodeOf = (card: Card, name: string): number =>
    netlist.nodes.get(name) ?? card.fail(`there is no node ${quote(name)}`);
  const present = (card: Card, name: string): number[] => {
    const node = netlist.nodes.get(name);
    if (node === undefined) card.warn(`there is no node ${quote(name)}, so ${card.name} skips it`);
    return node === undefined ? [] : [node];
  };

  const setVoltages = (card: Card, voltages: Map<number, number>): void => {
    for (const [name, volts] of voltagesOn(card, parameters))
      for (const node of present(card, name)) voltages.set(node, volts);
  };
  for (const card of commands(/^\.ic$/)) setVoltages(card, circuit.initial);
  for (const card of commands(/^\.nodeset$/)) card.optional(() => setVoltages(card, circuit.guesses));
  const measures = readMeasures(commands(MEASURES), parameters, nodeOf);

  const asked = commands(PRINTS).flatMap((card) => printedNames(card).flatMap((name) => present(card, name)));
  const lookedAt = commands(/^\.control\.save$/)
    .flatMap(printedNames)
    .flatMap((name) => netlist.nodes.get(name) ?? []);
  const outermost = [...netlist.nodes]
    .filter(([name, node]) => node !== GROUND && !/^x[^.]*\./.test(name))
    .map(([, node]) => node);
  const printed = [...new Set([...(asked.length > 0 ? asked : outermost), ...lookedAt])];
  const measured = measures.flatMap(({ nodes }) => nodes);
  return { circuit: { ...circuit, printed, measured }, measures, origins: netlist.transistors.origins };
}
