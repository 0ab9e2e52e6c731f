/** Fortran writes D for E, and drops the letter before an exponent of three digits. */
const NUMBER = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[ed]([+-]?\d+)|([+-]\d{3}))?$/i;
/** Nearly every number in a large file has this form, which needs no rewriting. */
const PLAIN = /^\d+(?:\.\d+)?$/;

/** A number whose mark may part decimals or thousands. */
export const GROUPED = /^[+-]?[1-9]\d{0,2}([.,])\d{3}$/;

/** The number that all of `text` spells, or NaN. `Number` and `parseFloat` each accept what is not one. */
export function parseNumber(text: string): number {
  if (PLAIN.test(text)) return Number(text);
  const match = NUMBER.exec(text.replaceAll('\u2212', '-'));
  // Without a decimal point, 1-100 is more likely a range or a date than Fortran.
  if (match === null || (match[3] !== undefined && !match[1].includes('.'))) return NaN;
  return Number(`${match[1]}e${match[2] ?? match[3] ?? 0}`);
}
