import { existsSync, writeFileSync } from 'node:fs';
import { randomAt } from '../../dist/tools/command/random.js';
import type { Input } from '../harness/input.js';
import { buildFile } from '../harness/processes.js';

const PEOPLE = 1e6;
const path = buildFile('network.bin');

/** The input of examples/epidemic.ts. A person has 6 to 64 contacts, mostly few. One in five is anyone, and the others live nearby. */
export const network: Input = {
  path,
  make() {
    if (existsSync(path)) return;
    let drawn = 0;
    const random = (): number => randomAt(1, drawn++);
    const starts = [PEOPLE + 2];
    for (let person = 0; person < PEOPLE; person++)
      starts.push(starts[person] + 6 + Math.floor(59 * random() ** 4));
    const words = new Int32Array(starts[PEOPLE]);
    words[0] = PEOPLE;
    words.set(starts, 1);
    for (let person = 0; person < PEOPLE; person++)
      for (let at = starts[person]; at < starts[person + 1]; at++)
        words[at] = random() < 0.2 ? PEOPLE * random() : (PEOPLE + person - 500 + 1000 * random()) % PEOPLE;
    writeFileSync(path, words);
  },
};
