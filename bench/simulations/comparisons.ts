import { twiceAtOnce } from '../harness/ceiling.js';
import { type Comparison, comparison } from '../harness/comparison.js';
import { pathOf, programsOf } from '../harness/contenders.js';
import { buildFile, compile, MULTIPOL, wholeProcess } from '../harness/processes.js';
import { network } from './network.js';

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
      {
        what: 'an event of the sequential calendar',
        value: (1e9 * time('plain')) / (entities * until),
        unit: 'ns',
      },
      { what: 'one rank against it', value: time('plain') / time('one') },
      { what: 'two ranks against it', value: time('plain') / time('two'), ...(atLeast && { atLeast }) },
      { what: 'the ceiling', value: (2 * time('plain')) / time('twice') },
    ],
  });
}

const BASELINE = buildFile('epidemic-baseline.mjs');
const OUTBREAK = [network.path, '450', '7'];
const example = (...args: string[]): ReturnType<typeof wholeProcess> =>
  wholeProcess([MULTIPOL, 'run', pathOf('../../examples/epidemic.ts'), '-n', '2', ...args]);

const epidemic = comparison({
  name: 'epidemic',
  async prepare() {
    network.make();
    compile(pathOf('./epidemic.ts', import.meta.url), BASELINE);
    await example(network.path, '1', '1')();
  },
  contenders: { ranks: example(...OUTBREAK), plain: wholeProcess([BASELINE, ...OUTBREAK]) },
  rows: (time) => [
    { what: 'a million people for 450 days', value: time('ranks'), unit: 's' },
    { what: 'against one thread', value: time('plain') / time('ranks'), atLeast: 1.4 },
  ],
});

export const simulations = [
  phold('phold', 1e6, 100, 1.6),
  phold('phold-short', 1e6, 10),
  phold('phold-small', 4000, 25_000, 1),
  phold('phold-small-short', 4000, 2500),
  epidemic,
];
