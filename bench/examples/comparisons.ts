// Each example as a whole process on two ranks, against a whole process of one thread.
import { deepStrictEqual } from 'node:assert';
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { comparison, type Sample } from '../harness/comparison.js';
import { pathOf } from '../harness/contenders.js';
import type { Input } from '../harness/input.js';
import { buildFile, compile, MULTIPOL, OUTPUT, wholeProcess, withOutput } from '../harness/processes.js';
import * as inputs from './inputs.js';

type Contender = () => Promise<Sample>;

const BASELINES = buildFile('baselines.mjs');
const DUCKDB = buildFile('duckdb');

const example = (name: string, ...args: string[]): Contender =>
  wholeProcess([MULTIPOL, 'run', pathOf(`../../examples/${name}.ts`), '-n', '2', ...args]);
const baseline = (...args: string[]): Contender => wholeProcess([BASELINES, ...args]);

/** Makes the inputs, and compiles both sides. The baselines take their kernels from the examples, and nothing of multipol. */
const preparing =
  (name: string, ...needed: Input[]) =>
  async (): Promise<void> => {
    for (const { make } of needed) make();
    compile(pathOf('./baselines.ts', import.meta.url), BASELINES);
    await example(name)().catch(() => {});
  };

const wordCount = comparison({
  name: 'word-count',
  prepare: preparing('word-count', inputs.words),
  contenders: {
    ranks: example('word-count', inputs.words.path),
    map: baseline('wordsWithMap', inputs.words.path),
    inPlace: baseline('wordsInPlace', inputs.words.path),
  },
  rows: (time) => [
    { what: '20M words', value: time('ranks'), unit: 's' },
    { what: 'against a Map', value: time('map') / time('ranks'), atLeast: 4 },
    { what: 'against hashing in place', value: time('inPlace') / time('ranks'), atLeast: 1.9 },
  ],
});

const shell = (line: string): Contender => wholeProcess(['-ec', line, 'sh', inputs.reads.path, OUTPUT], 'sh');
const kmers = comparison({
  name: 'kmers',
  obstacle: () =>
    ['jellyfish', 'kmc'].some((tool) => spawnSync(tool).error) ? 'it needs jellyfish and kmc' : undefined,
  prepare: preparing('kmers', inputs.reads),
  contenders: {
    ranks: example('kmers', inputs.reads.path),
    arrays: baseline('kmers', inputs.reads.path),
    jellyfish: shell('jellyfish count -m 21 -s 16M -t 2 -C -o "$2.jf" "$1"; jellyfish histo -t 2 "$2.jf"'),
    kmc: withOutput(
      shell(
        'kmc -k21 -t2 -ci1 -r -hp "$1" "$2.kmc" "${2%/*}"; kmc_tools -t2 -hp transform "$2.kmc" histogram "$2"',
      ),
      (text) => text.replace(/^\d+\t0\n/gm, '').replaceAll('\t', ' '),
    ),
  },
  rows: (time) => [
    { what: '21-mers of 100 MB', value: time('ranks'), unit: 's' },
    { what: 'against typed arrays', value: time('arrays') / time('ranks'), atLeast: 2.2 },
    { what: 'against Jellyfish', value: time('jellyfish') / time('ranks'), atLeast: 1 },
    { what: 'against KMC', value: time('kmc') / time('ranks'), atLeast: 1 },
  ],
});

const PROTOCOL = ['2', '2', '9'];
const modelChecker = comparison({
  name: 'model-checker',
  prepare: preparing('model-checker'),
  contenders: { ranks: example('model-checker', ...PROTOCOL), map: baseline('modelChecker', ...PROTOCOL) },
  // There are many shortest paths.
  check: ({ ranks, map }) => deepStrictEqual(String(ranks).split(':')[0], String(map).split(':')[0]),
  rows: (time) => [
    { what: 'all states', value: time('ranks'), unit: 's' },
    { what: 'against a Map', value: time('map') / time('ranks'), atLeast: 1.8 },
  ],
});

const FILES = [inputs.customers.path, inputs.orders.path, OUTPUT];
const revenue = comparison({
  name: 'revenue',
  obstacle: () =>
    existsSync(`${DUCKDB}/node_modules`)
      ? undefined
      : 'it needs: npm install --prefix build/duckdb @duckdb/node-api',
  prepare: preparing('revenue', inputs.customers, inputs.orders),
  contenders: {
    ranks: withOutput(example('revenue', ...FILES)),
    map: withOutput(baseline('revenue', ...FILES)),
    duckdb: withOutput(wholeProcess([pathOf('./duckdb.js', import.meta.url), DUCKDB, ...FILES])),
  },
  rows: (time) => [
    { what: 'a join and group-by of 120 MB', value: time('ranks'), unit: 's' },
    { what: 'against JSON.parse and Maps', value: time('map') / time('ranks'), atLeast: 2.2 },
    { what: 'against DuckDB', value: time('duckdb') / time('ranks') },
  ],
});

const SHOP = [dirname(inputs.clicks.path), OUTPUT];
const sessions = comparison({
  name: 'sessions',
  prepare: preparing('sessions', inputs.accounts, inputs.clicks),
  contenders: {
    ranks: withOutput(example('sessions', ...SHOP)),
    bytes: withOutput(baseline('sessions', ...SHOP)),
  },
  rows: (median) => [
    { what: '5M clicks of 400,000 users', value: median('ranks'), unit: 's' },
    { what: 'against a loop over the bytes', value: median('bytes') / median('ranks'), atLeast: 1.5 },
    { what: 'memory', value: median('ranks', 'megabytes'), unit: 'MiB' },
    { what: 'over theirs', value: median('ranks', 'megabytes') / median('bytes', 'megabytes'), atMost: 1.5 },
  ],
});

export const examples = [wordCount, kmers, modelChecker, revenue, sessions];
