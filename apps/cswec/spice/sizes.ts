// In ngspice each kind of model reads the sizes on an M card by itself, and the kinds differ in their defaults and in what they scale.
import { LEVELS_WITH_RESISTORS } from '../devices/devices.js';
import type { Options } from './options.js';

/** The settings that are lengths or areas, each with the power of `.option scale` by which it may be multiplied. */
export const DIMENSIONS = new Map(
  Object.entries({ l: 1, w: 1, pd: 1, ps: 1, ad: 2, as: 2, sa: 1, sb: 1, sd: 1, sc: 1 }),
);

/** The distances of a layout. The other dimensions are those of the transistor itself. */
const DISTANCES = ['sa', 'sb', 'sd', 'sc'];
/** BSIM1, BSIM2, MOS6 and MOS9 take no notice of the scale. */
const UNSCALED_LEVELS = [4, 5, 6, 9];
const BSIM4_LEVELS = [14, 54];
/** These descend from SPICE 2, and obey `defl` and its like. */
const CLASSIC_LEVELS = [1, 2, 3, 6, 9];

/**
 * The settings of an M card as its model takes them: in metres, and with the defaults that the deck gives.
 * @param model The parameters on the model's card.
 */
export function sized(
  written: ReadonlyMap<string, number>,
  model: ReadonlyMap<string, number | string>,
  options: Options,
): Map<string, number> {
  const level = Number(model.get('level') ?? 1);
  const own = new Map(written);
  for (const key of ['l', 'w']) if (!own.has(key) && model.has(key)) own.set(key, Number(model.get(key)));

  // ngspice runs the versions from 4.0 to 4.5 as 4.5, which alone scales the distances.
  const isVersion45 = BSIM4_LEVELS.includes(level) && /^4\.[0-5]/.test(String(model.get('version')));
  for (const [key, value] of UNSCALED_LEVELS.includes(level) ? [] : own)
    if (isVersion45 || !DISTANCES.includes(key))
      own.set(key, value * options.scale ** (DIMENSIONS.get(key) ?? 0));

  // The other levels have defaults of their own, such as BSIM's 5 µm, which a sweep gets from ngspice.
  for (const key of CLASSIC_LEVELS.includes(level) ? (['l', 'w', 'ad', 'as'] as const) : [])
    if (!own.has(key) && options[`def${key}`] > 0) own.set(key, options[`def${key}`]);
  return own;
}

/** In series with the drain and the source, or none if the model has its resistances in its tables. */
export function seriesResistances(
  own: ReadonlyMap<string, number>,
  model: ReadonlyMap<string, number | string>,
): number[] {
  const level = Number(model.get('level') ?? 1);
  if (!LEVELS_WITH_RESISTORS.includes(level)) return [];
  // MOS6 alone has no squares of diffusion unless the card gives them.
  const squares = (side: string): number => own.get(`nr${side}`) ?? (level === 6 ? 0 : 1);
  // BSIM1 and BSIM2 have no `rd` or `rs`.
  const whole = (side: string): unknown =>
    CLASSIC_LEVELS.includes(level) ? model.get(`r${side}`) : undefined;
  return ['d', 's'].map((side) => Number(whole(side) ?? Number(model.get('rsh') ?? 0) * squares(side)));
}
