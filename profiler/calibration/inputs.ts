import { randomAt } from '../../tools/command/random.js';

/** DNA in FASTA, in which each species is an earlier one with some sites changed. */
export function* evolvedSpecies(species: number, length: number, seed: number): Generator<string, void> {
  const sequences: number[][] = [];
  for (let id = 0; id < species; id++) {
    const parent = sequences.at(Math.floor(randomAt(seed, id, length) * id));
    const site = (_: unknown, i: number): number =>
      parent && randomAt(seed, 2 * id, i) > 0.3 ? parent[i] : Math.floor(3 * randomAt(seed, 2 * id + 1, i));
    sequences.push(Array.from({ length }, site));
    yield `>s${id}\n${sequences[id].map((base) => 'ACG'[base]).join('')}`;
  }
}

/** A .bench file in which each gate reads earlier nets. */
export function* randomLogic(gates: number, seed: number): Generator<string, void> {
  const INPUTS = 24;
  const KINDS = ['NAND', 'NAND', 'NOR', 'AND', 'XOR', 'NOT'];
  for (let net = 0; net < INPUTS; net++) yield `INPUT(n${net})\nOUTPUT(n${gates + net})`;
  for (let net = INPUTS; net < INPUTS + gates; net++) {
    const kind = KINDS[Math.floor(randomAt(seed, net) * KINDS.length)];
    const inputs = [1, 2].map((stream) => `n${Math.floor(randomAt(seed, net, stream) * net)}`);
    yield `n${net} = ${kind}(${inputs.slice(kind === 'NOT' ? 1 : 0).join(', ')})`;
  }
}
