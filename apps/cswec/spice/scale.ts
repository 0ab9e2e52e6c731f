// In ngspice each model applies `.option scale` to an M card by itself, and they differ in what they apply it to.

/** The settings that are lengths or areas, each with the power of the scale by which it is multiplied. */
export const DIMENSIONS = new Map(
  Object.entries({ l: 1, w: 1, pd: 1, ps: 1, ad: 2, as: 2, sa: 1, sb: 1, sd: 1, sc: 1 }),
);

const SIZES = ['l', 'w', 'pd', 'ps', 'ad', 'as'];
/** BSIM1, BSIM2, MOS6 and MOS9. */
const UNSCALED_LEVELS = [4, 5, 6, 9];
const BSIM4_LEVELS = [14, 54];

/** The settings that a model with these parameters scales. */
export function scaledSettings(model: ReadonlyMap<string, number | string>): string[] {
  const level = Number(model.get('level') ?? 1);
  if (UNSCALED_LEVELS.includes(level)) return [];
  // ngspice runs the versions from 4.0 to 4.5 as 4.5, which alone scales the distances of a layout.
  const isVersion45 = BSIM4_LEVELS.includes(level) && /^4\.[0-5]/.test(String(model.get('version')));
  return isVersion45 ? [...DIMENSIONS.keys()] : SIZES;
}
