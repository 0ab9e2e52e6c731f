import { randomAt } from '../../command/random.js';
import { quote, TextFile } from '../../text/text-file.js';

export function randomVectors(count: number, width: number, seed: number): string[] {
  const vector = (_: unknown, i: number): string =>
    Array.from({ length: width }, (_, bit) => Number(randomAt(seed, bit, i) < 0.5)).join('');
  return Array.from({ length: count }, vector);
}

/** A line of 0s and 1s for each vector. Spaces, commas and semicolons between them mean nothing. */
export function readVectors(path: string, width: number): string[] {
  const file = new TextFile(path);
  const vectors: string[] = [];
  for (const line of file.lines()) {
    const bits = line.text.replace(/#.*|[\s,;_"]/g, '');
    if (bits === '') continue;
    if (/[^01]/.test(bits)) file.fail(line, `a vector has only 0s and 1s, not ${quote(line.text)}`);
    if (bits.length !== width)
      file.fail(line, `the vector has ${bits.length} bits, but the circuit has ${width} inputs`);
    vectors.push(bits);
  }
  return vectors.length > 0 ? vectors : file.fail(undefined, 'there are no vectors');
}
