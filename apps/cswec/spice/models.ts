import {
  LEVELS_WITH_RESISTORS,
  DIODE,
  LEVEL_ONE,
  type LevelOneModel,
  type SweptModel,
} from '../devices/devices.js';
import {
  bandGap,
  CHARGE,
  INTRINSIC_CARRIERS,
  oxideCapacitance,
  PERMITTIVITY,
  ROOM,
  thermalVoltage,
} from '../devices/silicon.js';
import { quote } from '../../../io/text/text-file.js';
import type { Card } from './cards.js';
import { checkTemperature, type Options } from './options.js';
import type { Parameters } from './parameters.js';

/** What a level-1 card can set besides `LEVEL_ONE`. Noise has no effect here. */
const OTHERS = [
  'level',
  'uo',
  'nsub',
  'nss',
  'tpg',
  'rd',
  'rs',
  'rsh',
  'l',
  'w',
  'kf',
  'af',
  'lmin',
  'lmax',
  'wmin',
  'wmax',
];
const ALIASES = new Map(Object.entries({ vt0: 'vto', u0: 'uo' }));

/** Likewise for a diode. The last are the ratings and notes of makers' libraries. */
const DIODE_OTHERS = ['level', 'rs', 'kf', 'af', 'iave', 'ipk', 'vpk', 'mfg', 'type'];
const DIODE_ALIASES = new Map(
  Object.entries({ js: 'is', cj0: 'cjo', cj: 'cjo', pb: 'vj', mj: 'm', tref: 'tnom' }),
);

/** Levels of silicon on insulator. A floating body remembers the past, which no table of voltages can. */
const WITH_MEMORY = [10, 55, 56, 57, 58, 60];

/** The parameters that give a model its series resistances. */
const SERIES = ['rd', 'rs', 'rsh'];

/** A model, with every value that its card gives. */
interface Own<Kind, Model, Value = number> {
  readonly kind: Kind;
  readonly model: Model;
  readonly given: Map<string, Value>;
}

export type ModelCard =
  Own<'level 1', LevelOneModel> | Own<'diode', typeof DIODE> | Own<'swept', SweptModel, number | string>;

/** What SPICE works out from the process, for the electrical parameters that a card leaves out. */
function fromProcess(
  card: Card,
  given: Map<string, number>,
  polarity: 1 | -1,
  tnom: number,
): Partial<LevelOneModel> {
  const oxide = oxideCapacitance(given.get('tox') ?? 0);
  if (oxide === 0) return {};
  const kp = (given.get('uo') ?? 600) * oxide * 1e-4;
  const doping = given.get('nsub');
  if (doping === undefined) return { kp };
  if (doping <= INTRINSIC_CARRIERS) card.fail('NSUB is below the intrinsic concentration of silicon');
  const phi =
    given.get('phi') ?? Math.max(0.1, 2 * thermalVoltage(tnom) * Math.log(doping / INTRINSIC_CARRIERS));
  const gamma = given.get('gamma') ?? Math.sqrt(2 * PERMITTIVITY * CHARGE * doping * 1e6) / oxide;
  const gateType = given.get('tpg') ?? 1;
  const gateWork = gateType === 0 ? 3.2 : 3.25 + (bandGap(tnom) * (1 - polarity * gateType)) / 2;
  const flatBand =
    gateWork -
    (3.25 + (bandGap(tnom) + polarity * phi) / 2) -
    ((given.get('nss') ?? 0) * 1e4 * CHARGE) / oxide;
  return { kp, phi, gamma, vto: flatBand + polarity * (gamma * Math.sqrt(phi) + phi) };
}

/** The values of the parameters that have a meaning here. As in ngspice, the rest get a warning. */
function valuesOf(
  card: Card,
  parameters: Parameters,
  known: string[],
  aliases: Map<string, string>,
  what: string,
): Map<string, number> {
  const given = new Map<string, number>();
  const ignored: string[] = [];
  for (const [name, text] of card.settings) {
    const key = aliases.get(name) ?? name;
    if (!known.includes(key)) ignored.push(key);
    else if (key !== 'mfg' && key !== 'type') given.set(key, parameters.evaluate(card, text, key));
  }
  if (ignored.length > 0)
    card.warn(`the ${what} model has no ${ignored.join(', ')}, and is simulated without`);
  for (const [key, value] of given) {
    const isSigned = ['vto', 'tpg', 'nss', 'ld', 'tnom', 'xti'].includes(key);
    const isPositive = ['phi', 'pb', 'vj', 'n', 'ibv'].includes(key);
    if ((value < 0 && !isSigned) || (value === 0 && isPositive) || (key === 'fc' && value >= 1))
      card.fail(`${key} cannot be ${value}`);
    if (key === 'tnom') checkTemperature(card, value);
  }
  return given;
}

function withGiven<Model extends object>(defaults: Model, given: Map<string, number>): Model {
  return { ...defaults, ...Object.fromEntries([...given].filter(([key]) => Object.hasOwn(defaults, key))) };
}

/** Only numbers, under plain names, are kept. So nothing that a deck says can reach ngspice as a command. */
function sweptModel(
  card: Card,
  parameters: Parameters,
  polarity: 1 | -1,
  level: number,
  options: Options,
): ModelCard {
  if (WITH_MEMORY.includes(level))
    card.fail(`level ${level} is silicon on insulator, which cannot be simulated`);
  if (level === 9)
    card.warn("level 9 is taken as ngspice's MOS9. Xyce's level 9 is BSIM3, which is level 8 or 49 here");
  const settings = [...card.settings].map(([key, text]): [string, number | string] => {
    checkName(card, key);
    const isVersion = key === 'version' && /^\d+(\.\d+)*$/.test(text);
    return [key, isVersion ? text : parameters.evaluate(card, text, key)];
  });
  if (settings.some(([key, value]) => /^(tr)?nqsmod$/.test(key) && value !== 0))
    card.warn('the channel is simulated as quasi-static, whatever nqsmod says');
  if (options.tnom !== ROOM && !card.settings.has('tnom')) settings.push(['tnom', options.tnom]);
  const isOutside = ([key]: (typeof settings)[number]): boolean =>
    LEVELS_WITH_RESISTORS.includes(level) && SERIES.includes(key);
  for (const [key, value] of settings.filter(isOutside))
    if (Number(value) < 0) card.fail(`${key} cannot be ${value}`);
  const model = { polarity, parameters: settings.filter((setting) => !isOutside(setting)) };
  return { kind: 'swept', model, given: new Map(settings) };
}

export function checkName(card: Card, key: string): void {
  if (!/^[a-z]\w*$/.test(key)) card.fail(`${quote(key)} is not the name of a parameter`);
}

export function readModel(card: Card, parameters: Parameters, options: Options): ModelCard {
  const [, name, type, ...strays] = card.words;
  if (type === undefined) card.fail(`the model ${name} has no type`);
  if (!/^(nmos|pmos|d)$/.test(type)) card.fail(`the model ${name} is of type ${type}, not nmos, pmos or d`);
  // A number among them may be a value that lacks its equals sign, and ngspice would use it.
  if (!strays.every((word) => /^[a-z_]\w*$/.test(word))) card.fail(`${strays[0]} has no value`);
  for (const stray of strays) card.warn(`${stray} has no value, and is skipped`);
  const level = parameters.evaluate(card, card.settings.get('level') ?? '1', 'the level');
  if (type === 'd') {
    if (level !== 1)
      card.fail(`the diode model ${name} is of level ${level}, and only level 1 can be simulated`);
    const given = valuesOf(
      card,
      parameters,
      [...Object.keys(DIODE), ...DIODE_OTHERS],
      DIODE_ALIASES,
      'diode',
    );
    return { kind: 'diode', model: withGiven({ ...DIODE, tnom: options.tnom }, given), given };
  }

  const polarity = type === 'nmos' ? 1 : -1;
  if (level !== 1) return sweptModel(card, parameters, polarity, level, options);
  const given = valuesOf(card, parameters, [...Object.keys(LEVEL_ONE), ...OTHERS], ALIASES, 'level-1');
  const tnom = given.get('tnom') ?? options.tnom;
  const model = withGiven<LevelOneModel>(
    { ...LEVEL_ONE, ...fromProcess(card, given, polarity, tnom), tnom, polarity },
    given,
  );
  return { kind: 'level 1', model, given };
}
