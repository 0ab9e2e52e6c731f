import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { twiceAtOnce } from '../harness/ceiling.js';
import { type Comparison, comparison } from '../harness/comparison.js';
import { pathOf, programsOf } from '../harness/contenders.js';
import { buildFile, MULTIPOL, wholeProcess } from '../harness/processes.js';

const program = programsOf('./phold.ts', import.meta.url);

function phold(name: string, entities: number, until: number, atLeast?: number): Comparison {
  const plain = program('alone', { ranks: 1 }, { entities, until, chains: entities < 1e5 });
  return comparison({
    name,
    contenders: {
      two: program('onRanks', { ranks: 2 }, { entities, until }),
      one: program('onRanks', { ranks: 1 }, { entities, until }),
      plain,
      twice: twiceAtOnce(plain),
    },
    rows: (time) => [
      { what: 'an event of the sequential calendar', value: (1e9 * time('plain')) / (entities * until), unit: 'ns' },
      { what: 'one rank against it', value: time('plain') / time('one') },
      { what: 'two ranks against it', value: time('plain') / time('two'), ...(atLeast && { atLeast }) },
      { what: 'the ceiling', value: (2 * time('plain')) / time('twice') },
    ],
  });
}

export const simulations = [
  phold('phold', 1e6, 100, 1.6),
  phold('phold-short', 1e6, 10),
  phold('phold-small', 4000, 25_000, 1),
  phold('phold-small-short', 4000, 2500),
];
