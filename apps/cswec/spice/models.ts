import { DEFAULT_MODEL, type Model, MODEL_PARAMETERS, oxideCapacitance } from '../circuit.js';
import type { Card } from './cards.js';
import type { Parameters } from './parameters.js';

const CHARGE = 1.6021918e-19;
/** At 27 °C: kT/q and silicon's band gap in volts, and its intrinsic carriers in each cubic centimetre. */
const THERMAL_VOLTAGE = 0.0258642;
const BAND_GAP = 1.115088;
const INTRINSIC = 1.45e10;
const SILICON = 11.7 * 8.854214871e-12;

/** What a model card can set besides `MODEL_PARAMETERS`. Noise and the junctions' leakage have no effect here. */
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
  'tnom',
  'is',
  'js',
  'kf',
  'af',
];
const ALIASES: Record<string, string> = { vt0: 'vto', u0: 'uo' };

export interface ModelCard {
  readonly model: Model;
  /** Every value that the card gives. */
  readonly given: Map<string, number>;
}

/** What SPICE works out from the process, for the electrical parameters that a card leaves out. */
function fromProcess(card: Card, given: Map<string, number>, polarity: 1 | -1): Partial<Model> {
  const oxide = oxideCapacitance(given.get('tox') ?? 0);
  if (oxide === 0) return {};
  const kp = (given.get('uo') ?? 600) * oxide * 1e-4;
  const doping = given.get('nsub');
  if (doping === undefined) return { kp };
  if (doping <= INTRINSIC) card.fail('NSUB is below the intrinsic concentration of silicon');
  const phi = given.get('phi') ?? Math.max(0.1, 2 * THERMAL_VOLTAGE * Math.log(doping / INTRINSIC));
  const gamma = given.get('gamma') ?? Math.sqrt(2 * SILICON * CHARGE * doping * 1e6) / oxide;
  const gateType = given.get('tpg') ?? 1;
  const gateWork = gateType === 0 ? 3.2 : 3.25 + (BAND_GAP * (1 - polarity * gateType)) / 2;
  const flatBand =
    gateWork - (3.25 + (BAND_GAP + polarity * phi) / 2) - ((given.get('nss') ?? 0) * 1e4 * CHARGE) / oxide;
  return { kp, phi, gamma, vto: flatBand + polarity * (gamma * Math.sqrt(phi) + phi) };
}

export function readModel(card: Card, parameters: Parameters): ModelCard {
  const [, name, type, stray] = card.words;
  if (type === undefined) card.fail(`the model ${name} has no type`);
  if (type !== 'nmos' && type !== 'pmos') card.fail(`the model ${name} is of type ${type}, not nmos or pmos`);
  const level = parameters.evaluate(card, card.settings.get('level') ?? '1', 'the level');
  if (level !== 1) {
    const family = [4, 5, 8, 14, 49, 54].includes(level) ? ' (BSIM)' : '';
    card.fail(`the model ${name} is of level ${level}${family}, and only level 1 can be simulated`);
  }
  if (stray !== undefined) card.fail(`${stray} has no value`);

  const polarity = type === 'nmos' ? 1 : -1;
  const given = new Map(
    [...card.settings].map(([key, text]) => [
      Object.hasOwn(ALIASES, key) ? ALIASES[key] : key,
      parameters.evaluate(card, text, key),
    ]),
  );
  for (const [key, value] of given) {
    if (![...MODEL_PARAMETERS, ...OTHERS].includes(key))
      card.fail(`${key} is not a parameter of the level-1 model`);
    const signed = ['vto', 'tpg', 'nss', 'ld', 'tnom'].includes(key);
    if (
      (value < 0 && !signed) ||
      (value === 0 && (key === 'phi' || key === 'pb')) ||
      (key === 'fc' && value >= 1)
    )
      card.fail(`${key} cannot be ${value}`);
  }
  if ((given.get('tnom') ?? 27) !== 27) card.fail('only a TNOM of 27 °C can be simulated');

  const model = { ...DEFAULT_MODEL, ...fromProcess(card, given, polarity), polarity } as Model;
  for (const key of MODEL_PARAMETERS) model[key] = given.get(key) ?? model[key];
  return { model, given };
}
