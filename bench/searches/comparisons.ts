import { strictEqual } from 'node:assert';
import { rowsOfCeiling, twiceAtOnce } from '../harness/ceiling.js';
import { type Comparison, comparison, type Sample } from '../harness/comparison.js';
import { pathOf, programsOf } from '../harness/contenders.js';
import { input } from '../harness/input.js';
import { buildFile, compile, MULTIPOL, wholeProcess } from '../harness/processes.js';
import type { Loop } from './programs.js';
import { type TreeChoice, TREES } from './uts.js';

const program = programsOf('./programs.ts', import.meta.url);
const [ONE, TWO] = [{ ranks: 1 }, { ranks: 2 }];
const BASELINES = buildFile('search-baselines.mjs');

const tree = (name: TreeChoice['name'], usesCrypto: boolean): Comparison =>
  comparison({
    name: `uts-${name.toLowerCase()}${usesCrypto ? '' : '-fine'}`,
    contenders: {
      ranks: program('forkedTree', TWO, { name, usesCrypto }),
      plain: program('plainTree', ONE, { name, usesCrypto }),
      twice: twiceAtOnce(program('plainTree', ONE, { name, usesCrypto })),
    },
    check: (answers) => Object.values(answers).forEach((nodes) => strictEqual(nodes, TREES[name].nodes)),
    rows: (time) => [
      { what: 'a node on one thread', value: (1e9 * time('plain')) / TREES[name].nodes, unit: 'ns' },
      ...rowsOfCeiling(time, 0.75),
    ],
  });

const loop = (name: string, shape: Loop): Comparison =>
  comparison({
    name,
    contenders: {
      ranks: program('stolenLoop', TWO, shape),
      plain: program('plainLoop', ONE, shape),
      twice: twiceAtOnce(program('plainLoop', ONE, shape)),
    },
    rows: (time) => [
      { what: 'a body on one thread, on average', value: (1e9 * time('plain')) / shape.count, unit: 'ns' },
      ...rowsOfCeiling(time, 0.85),
    ],
  });

const example = (name: string, ...args: string[]): (() => Promise<Sample>) =>
  wholeProcess([MULTIPOL, 'run', pathOf(`../../examples/${name}.ts`), '-n', '2', ...args]);

/** Compiles both sides. */
const preparing = (name: string) => async (): Promise<void> => {
  compile(pathOf('./baselines.ts', import.meta.url), BASELINES);
  await example(name, 'none')().catch(() => {});
};

/** Random instances of one size differ a hundredfold in their work. This one has 16 million nodes. */
const points = input('cities.json', function* () {
  let bits = 0x9e3779b1;
  const coordinate = (): number => {
    for (const shift of [13, -17, 5]) bits ^= shift > 0 ? bits << shift : bits >>> -shift;
    return (bits >>> 0) % 1000;
  };
  yield JSON.stringify(Array.from({ length: 24 }, () => [coordinate(), coordinate()]));
});

/** There may be several shortest trips, so only the length is the answer. */
const withNodes = (contender: () => Promise<Sample>) => async (): Promise<Sample> => {
  const { seconds, answer } = await contender();
  const [, length, nodes] = /^(\d+):.*\((\d+) nodes/.exec(String(answer)) as string[];
  return { seconds, answer: length, nodes: Number(nodes) };
};

const tsp = comparison({
  name: 'tsp',
  prepare: () => (points.make(), preparing('tsp')()),
  contenders: {
    ranks: withNodes(example('tsp', points.path)),
    plain: withNodes(wholeProcess([BASELINES, 'tsp', points.path, '1'])),
    workers: withNodes(wholeProcess([BASELINES, 'tsp', points.path, '2'])),
  },
  rows: (median) => [
    { what: '24 cities', value: median('ranks'), unit: 's' },
    { what: 'against one thread', value: median('plain') / median('ranks') },
    { what: 'against bare workers', value: median('workers') / median('ranks'), atLeast: 0.85 },
    {
      what: "nodes, over one thread's",
      value: median('ranks', 'nodes') / median('plain', 'nodes'),
      atMost: 1.05,
    },
  ],
});

const connectFour = comparison({
  name: 'connect-four',
  rounds: 3,
  prepare: preparing('connect-four'),
  contenders: {
    ranks: example('connect-four', '6', '5'),
    plain: wholeProcess([BASELINES, 'connectFour', '6', '5']),
  },
  rows: (time) => [
    { what: 'every first move on six columns of five', value: time('ranks'), unit: 's' },
    { what: 'against one thread', value: time('plain') / time('ranks') },
  ],
});

export const searches = [
  ...[true, false].flatMap((usesCrypto) => [tree('T1', usesCrypto), tree('T3', usesCrypto)]),
  loop('parallel-for', { count: 1e8, steps: 16, heavy: [0, 0], heavySteps: 0 }),
  // One body in a hundred has nine tenths of the steps, and all of those start on one rank.
  loop('parallel-for-skewed', { count: 1e7, steps: 16, heavy: [2e6, 2.1e6], heavySteps: 16 * 891 }),
  tsp,
  connectFour,
];
