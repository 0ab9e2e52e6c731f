import { quote } from '../../../io/text/text-file.js';
import { ROOM } from '../devices/silicon.js';
import type { Card } from './cards.js';
import { type Parameters, spiceNumber } from './parameters.js';

/** The options that change the circuit, with ngspice's defaults. A `cshunt` or `rshunt` of 0 is none. */
const DEFAULTS = {
  temp: ROOM,
  tnom: ROOM,
  scale: 1,
  defl: 1e-4,
  defw: 1e-4,
  defad: 0,
  defas: 0,
  cshunt: 0,
  rshunt: 0,
  wnflag: 0,
};

export type Options = typeof DEFAULTS;

/** These would change it too. */
const REFUSED = ['scalm', 'rseries', 'defm', 'badmos3'];

/** In an option or `.temp`, ngspice works out an expression or a parameter only if it is in braces or quotes. */
const isValue = (text: string): boolean => /^[{']/.test(text) || !Number.isNaN(spiceNumber(text));

/** In °C. Outside it the models' formulas mean nothing. */
export function checkTemperature(card: Card, celsius: number): number {
  return celsius >= -200 && celsius <= 500
    ? celsius
    : card.fail(`a temperature must be from -200 to 500 °C, not ${celsius}`);
}

/** What a deck's `.options` and `.temp` cards say. As in ngspice, `.temp` wins over an option, and a `.control` block over both. */
export function readOptions(commands: Card[], parameters: Parameters): Options {
  const options = { ...DEFAULTS };
  let hasScale = false;
  const set = (card: Card, key: keyof Options, text: string | undefined): void => {
    const value = (options[key] = parameters.evaluate(card, text, key));
    hasScale ||= key === 'scale';
    if (key === 'temp' || key === 'tnom') checkTemperature(card, value);
    else if (value < 0 || (value === 0 && /^(scale|defl|defw)$/.test(key)))
      card.fail(`${key} cannot be ${value}`);
  };
  const cards = [/^\.options$/, /^\.temp$/, /^\.control\.options$/].flatMap((name) =>
    commands.filter((card) => name.test(card.name)),
  );
  for (const card of cards) {
    if (card.name === '.temp') {
      if (card.words.length > 2) card.warn('only the first temperature is simulated');
      const text = card.words.at(1);
      if (text !== undefined && !isValue(text))
        card.warn(`the temperature is ${ROOM} °C, since ${quote(text)} is no value such as 85 or {name}`);
      set(card, 'temp', text === undefined || isValue(text) ? text : String(ROOM));
      continue;
    }
    const given = [...card.words.slice(1), ...card.settings.keys()];
    const refused = given.find((key) => REFUSED.includes(key));
    if (refused !== undefined) card.fail(`the option ${refused} cannot be simulated`);
    for (const key of given.filter((each) => Object.hasOwn(DEFAULTS, each))) {
      const text = card.settings.get(key) ?? (key === 'wnflag' ? '1' : '');
      if (key === 'scale' && hasScale && card.name === '.options') card.warn('only the first scale is used');
      else if (isValue(text)) set(card, key as keyof Options, text);
      else card.warn(`the option ${key} is skipped, since it has no value such as ${key}=1 or ${key}={name}`);
    }
    const skipped = given.filter((key) => !Object.hasOwn(DEFAULTS, key));
    if (skipped.length > 0)
      card.warn(
        `the ${skipped.length > 1 ? 'options' : 'option'} ${skipped.join(', ')} ${skipped.length > 1 ? 'are' : 'is'} skipped`,
      );
  }
  return options;
}
