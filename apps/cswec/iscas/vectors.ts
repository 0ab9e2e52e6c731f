import { InputError } from '../../../io/text/input-error.js';
import { randomAt } from '../../../tools/command/random.js';
import { DelimitedFile } from '../../../io/text/delimited.js';
import { type Line, MAX_TITLE_LINES, quote, TextFile } from '../../../io/text/text-file.js';

/** Each bit that changes becomes two points of a wave. */
const MAX_BITS = 20_000_000;
const TOO_MANY = `the vectors have more than ${MAX_BITS} bits in all`;

export function randomVectors(count: number, width: number, seed: number): string[] {
  if (count * width > MAX_BITS) throw new InputError(`${TOO_MANY}: give a smaller --random`);
  const vector = (_: unknown, i: number): string =>
    Array.from({ length: width }, (_, bit) => Number(randomAt(seed, bit, i) < 0.5)).join('');
  return Array.from({ length: count }, vector);
}

/** Whether a row that is not all bits was still meant as a vector, and so must not pass for a title. */
function isFaultyVector(fields: string[], width: number): boolean {
  const symbols = fields.join('');
  return (
    fields.some((field) => /^[01]|^[01xz_-]+$/.test(field)) ||
    (symbols.length === width && /[01]/.test(symbols))
  );
}

/** The column of each input, if the row is a header that names them. */
function namedColumns(file: TextFile, row: Line, fields: string[], inputs: string[]): number[] | undefined {
  const places = new Map(fields.map((name, at) => [name, at]));
  if (fields.length !== inputs.length || !inputs.some((input) => places.has(input) && /[^01]/.test(input)))
    return undefined;
  return inputs.map(
    (input) => places.get(input) ?? file.fail(row, `the header does not name the input ${quote(input)}`),
  );
}

/**
 * A line of 0s and 1s for each vector. Spaces, commas and semicolons between them mean nothing. A title may come first, and a
 * header that names the inputs in any order.
 */
export function readVectors(path: string, inputs: string[]): string[] {
  const file = new TextFile(path);
  const width = inputs.length;
  const vectors: string[] = [];
  let columns: number[] | undefined;
  let titles = 0;
  for (const row of new DelimitedFile(file).rows()) {
    const fields =
      row.text
        .toLowerCase()
        .replace(/(?<=[01\s])#.*/s, '')
        .match(/[^\s,;"]+/g) ?? [];
    const bits = fields.join('').replaceAll('_', '');
    if (bits === '') continue;
    if (/[^01]/.test(bits)) {
      if (vectors.length === 0 && columns === undefined && titles++ <= MAX_TITLE_LINES) {
        columns = namedColumns(file, row, fields, inputs);
        if (columns !== undefined || !isFaultyVector(fields, width)) continue;
      }
      file.fail(row, `a vector has only 0s and 1s, not ${quote(row.text)}`);
    }
    if (bits.length !== width)
      file.fail(row, `the vector has ${bits.length} bits, but the circuit has ${width} inputs`);
    vectors.push(columns?.map((at) => bits[at]).join('') ?? bits);
    if (vectors.length * width > MAX_BITS) file.fail(row, TOO_MANY);
  }
  return vectors.length > 0 ? vectors : file.fail(undefined, 'there are no vectors');
}
