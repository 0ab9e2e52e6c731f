// Reading CSV on two ranks, against one thread.
import { deepStrictEqual } from 'node:assert';
import { comparison } from '../harness/comparison.js';
import { programsOf } from '../harness/contenders.js';
import { type Input, input } from '../harness/input.js';

const program = programsOf('./programs.ts', import.meta.url);
const ROWS = 2e6;

const salesOf = (copies: number): Input =>
  input(`sales-${copies}.csv`, function* (below) {
    yield 'shop,time,item,price,remark';
    const lines = Array.from({ length: ROWS }, (_, i) => {
      const remark = below(10) === 0 ? '"paid, in cash"' : 'ok';
      return [
        `s${below(3e5).toString(36)}`,
        16e8 + i,
        `/item/${below(5000)}`,
        (below(1e4) / 100).toFixed(2),
        remark,
      ].join();
    });
    for (let copy = 0; copy < copies; copy++) yield* lines;
  });
const [sales, manySales] = [1, 10].map(salesOf);

const csv = comparison({
  name: 'csv',
  prepare: sales.make,
  contenders: {
    split: program('split', { ranks: 1 }, sales.path),
    bytes: program('bytes', { ranks: 1 }, sales.path),
    strings: program('strings', { ranks: 2 }, sales.path),
    rows: program('rows', { ranks: 2 }, sales.path),
    columns: program('columns', { ranks: 2 }, sales.path),
  },
  rows: (time) => [
    { what: '2M rows as strings, against split', value: time('split') / time('strings'), atLeast: 2 },
    { what: 'as typed rows, against split', value: time('split') / time('rows'), atLeast: 4 },
    { what: 'as columns', value: time('columns'), unit: 's' },
    { what: 'against a loop over the bytes', value: time('bytes') / time('columns'), atLeast: 1.4 },
  ],
});

const csvGrowth = comparison({
  name: 'csv-growth',
  rounds: 3,
  prepare: () => [sales, manySales].forEach(({ make }) => make()),
  contenders: {
    rows: program('rows', { ranks: 2 }, sales.path),
    manyRows: program('rows', { ranks: 2 }, manySales.path),
    columns: program('columns', { ranks: 2 }, sales.path),
    manyColumns: program('columns', { ranks: 2 }, manySales.path),
  },
  check: ({ rows, manyRows, columns, manyColumns }) =>
    deepStrictEqual([columns, manyRows, manyColumns], [rows, 10 * Number(rows), 10 * Number(rows)]),
  rows: (median) => [
    { what: 'ten times the rows: time', value: median('manyRows') / median('rows'), atMost: 10 },
    { what: 'memory', value: median('manyRows', 'megabytes') / median('rows', 'megabytes'), atMost: 1.25 },
    { what: 'as columns: time', value: median('manyColumns') / median('columns'), atMost: 10 },
    {
      what: 'memory',
      value: median('manyColumns', 'megabytes') / median('columns', 'megabytes'),
      atMost: 1.25,
    },
  ],
});

export const files = [csv, csvGrowth];
