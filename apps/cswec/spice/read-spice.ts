import { quote, type TextFile } from '../../../text/text-file.js';
import { type Circuit, GROUND } from '../circuit.js';
import { type Card, readCards } from './cards.js';
import { Block } from './hierarchy.js';
import { Netlist } from './netlist.js';
import { Parameters } from './parameters.js';

const PRINTS = /^\.(print|plot|probe|save)$/;
/** Other analyses, measurements, and hints for SPICE's own solver. */
const SKIPPED = /^\.(op|dc|ac|noise|tf|sens|disto|pz|four|meas|measure|width|nodeset|opt|option|options)$/;
const HANDLED = /^\.(tran|param|global|ic|title|temp)$/;
/** Options that would change the circuit. */
const MATERIAL = ['scale', 'defl', 'defw', 'defad', 'defas', 'cshunt', 'rshunt'];

function checkCommand(card: Card, parameters: Parameters, warn: (text: string) => void): void {
  const isOptions = card.name.startsWith('.opt');
  const temperatures =
    card.name === '.temp'
      ? card.words.slice(1)
      : isOptions
        ? ['temp', 'tnom'].map((key) => card.settings.get(key) ?? '27')
        : [];
  if (temperatures.some((text) => parameters.evaluate(card, text, 'the temperature') !== 27))
    card.fail('only 27 °C can be simulated');
  const material = MATERIAL.find((key) => isOptions && card.settings.has(key));
  if (material !== undefined) card.fail(`the option ${material} cannot be simulated`);
  if (SKIPPED.test(card.name)) warn(card.warning(`${card.name} is skipped`));
  else if (!HANDLED.test(card.name) && !PRINTS.test(card.name))
    card.fail(`${quote(card.name)} is not supported`);
}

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
function printedNames(card: Card, warn: (text: string) => void): string[] {
  if (/^(dc|ac|noise|op)$/.test(card.words.at(1) ?? '')) return [];
  const text = card.text.toLowerCase();
  const voltage = /(?<!\w)v\s*\(\s*([^\s(),]+)\s*(?:,\s*([^\s(),]+)\s*)?\)/g;
  const names = [...text.matchAll(voltage)].flatMap(([, first, second]) =>
    second ? [first, second] : [first],
  );
  const rest = text
    .replace(voltage, (_, __, second?: string) => (second ? '-' : ''))
    .replace(/^\S+|\btran\b|\ball\b|\b\w+\s*=\s*\S+/g, '');
  if (rest.trim() !== '')
    warn(card.warning('only the voltages of nodes are printed, without currents or arithmetic'));
  return names;
}

export function readSpice(file: TextFile, warn: (text: string) => void, includes: string[]): Circuit {
  const top = Block.of(readCards(file, warn, includes));
  const commands = (name: RegExp): Card[] => top.commands.filter((card) => name.test(card.name));
  const parameters = new Parameters();
  for (const card of commands(/^\.param$/)) parameters.define(card);
  for (const card of top.commands) checkCommand(card, parameters, warn);
  const [tran, second] = commands(/^\.tran$/);
  if (tran === undefined) file.fail(undefined, 'there is no .tran card to say how long to simulate');
  second?.fail('there is a second .tran card');

  const circuit: Circuit = {
    names: ['0'],
    mosfets: [],
    resistors: [],
    capacitors: [],
    currents: [],
    driven: new Map(),
    initial: new Map(),
    printed: [],
    ...readTran(tran, parameters),
  };
  const netlist = new Netlist(
    circuit,
    new Set(commands(/^\.global$/).flatMap((card) => card.words.slice(1))),
  );
  netlist.expandTop(top, parameters);
  if (circuit.names.length === 1)
    file.fail(undefined, 'there is no circuit. The first line is taken as the title');
  const nodeOf = (card: Card, name: string): number =>
    netlist.nodes.get(name) ?? card.fail(`there is no node ${quote(name)}`);

  for (const card of commands(/^\.ic$/)) {
    const setting = /v\s*\(\s*([^\s()]+)\s*\)\s*=\s*(\{[^{}]*\}|'[^']*'|[^\s,]+)/g;
    const text = card.text.toLowerCase().slice('.ic'.length);
    if (/[^\s,]/.test(text.replace(setting, ''))) card.fail('.ic takes settings such as v(out)=0');
    for (const [, name, value] of text.matchAll(setting))
      circuit.initial.set(nodeOf(card, name), parameters.evaluate(card, value, `v(${name})`));
  }
  const asked = commands(PRINTS).flatMap((card) =>
    printedNames(card, warn).map((name) => nodeOf(card, name)),
  );
  const outermost = [...netlist.nodes]
    .filter(([name, node]) => node !== GROUND && !/^x[^.]*\./.test(name))
    .map(([, node]) => node);
  return { ...circuit, printed: [...new Set(asked.length > 0 ? asked : outermost)] };
}
