import { strictEqual } from 'node:assert';
import { type Comparison, comparison, type Median, type Row } from '../harness/comparison.js';
import { programsOf } from '../harness/contenders.js';
import type { Loop } from './programs.js';
import { TREES } from './uts.js';

const program = programsOf('./programs.ts', import.meta.url);
const [ONE, TWO] = [{ ranks: 1 }, { ranks: 2 }];

/** The ceiling is what two copies of the plain program gain when they run at once. */
export function rowsOfCeiling(time: Median<'ranks' | 'plain' | 'twice'>, atLeast: number): Row[] {
  return [
    { what: 'against one thread', value: time('plain') / time('ranks') },
    { what: 'the ceiling', value: (2 * time('plain')) / time('twice') },
    { what: 'of the ceiling', value: time('twice') / time('ranks') / 2, atLeast },
  ];
}

const tree = (name: keyof typeof TREES): Comparison =>
  comparison({
    name: `uts-${name.toLowerCase()}`,
    contenders: {
      ranks: program('forkedTree', TWO, name),
      plain: program('plainTree', ONE, name),
      twice: program('plainTree', TWO, name),
    },
    check: (answers) => Object.values(answers).forEach((nodes) => strictEqual(nodes, TREES[name].nodes)),
    rows: (time) => [
      { what: 'a node on one thread', value: (1e9 * time('plain')) / TREES[name].nodes, unit: 'ns' },
      ...rowsOfCeiling(time, 0.75),
    ],
  });

const loop = (name: string, input: Loop): Comparison =>
  comparison({
    name,
    contenders: {
      ranks: program('stolenLoop', TWO, input),
      plain: program('plainLoop', ONE, input),
      twice: program('plainLoop', TWO, input),
    },
    rows: (time) => [
      { what: 'a body on one thread, on average', value: (1e9 * time('plain')) / input.count, unit: 'ns' },
      ...rowsOfCeiling(time, 0.85),
    ],
  });

export const searches = [
  tree('T1'),
  tree('T3'),
  loop('parallel-for', { count: 1e8, steps: 12, heavy: [0, 0], heavySteps: 0 }),
  // One body in a hundred has nine tenths of the work, and all of those start on one rank.
  loop('parallel-for-skewed', { count: 1e7, steps: 12, heavy: [2e6, 2.1e6], heavySteps: 12 * 891 }),
];
