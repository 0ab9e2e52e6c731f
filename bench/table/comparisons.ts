import { deepStrictEqual } from 'node:assert';
import { type Comparison, comparison, type Sample } from '../harness/comparison.js';
import { output, pathOf, programsOf } from '../harness/contenders.js';
import { compileC } from '../harness/native.js';
import { buildFile } from '../harness/processes.js';

export const program = programsOf('./programs.ts', import.meta.url);
const baseline = programsOf('./baselines.ts', import.meta.url);

const ONE = { ranks: 1 };
const TWO = { ranks: 2 };
export const INSERTS = { count: 20e6, keys: 1e6 };
const SKEWED = { count: 20e6, keys: 1e7 };
const CROWDED = { ...INSERTS, crowded: true };
const CAPACITY = { numbers: 200e6, texts: 30e6 };

let plainInC: string | undefined;

const againstMap = (name: string, what: string, ours: string, theirs: string, atLeast: number): Comparison =>
  comparison({
    name,
    rounds: 3,
    contenders: {
      table: program(ours, TWO, INSERTS),
      crowded: program(ours, TWO, CROWDED),
      map: baseline(theirs, ONE, INSERTS),
    },
    rows: (time) => [
      { what, value: 20 / time('table'), unit: 'M/s' },
      { what: 'against a Map on one thread', value: time('map') / time('table'), atLeast },
      { what: 'crowded', value: time('map') / time('crowded'), atLeast },
    ],
  });

export const table = [
  comparison({
    name: 'table',
    obstacle() {
      plainInC = compileC(pathOf('./plain.c', import.meta.url));
      return plainInC === undefined ? 'there is no C compiler' : undefined;
    },
    contenders: {
      plain: baseline('plain', ONE, INSERTS),
      batched: baseline('batched', ONE, INSERTS),
      c: async () =>
        JSON.parse(await output(plainInC ?? '', [INSERTS.count, INSERTS.keys].map(String))) as Sample,
      insert: program('insert', TWO, INSERTS),
      many: program('insertMany', TWO, INSERTS),
      handler: program('handler', TWO, INSERTS),
      get: program('getMany', TWO, INSERTS),
      crowdedInsert: program('insert', TWO, CROWDED),
      crowdedMany: program('insertMany', TWO, CROWDED),
      crowdedHandler: program('handler', TWO, CROWDED),
      crowdedGet: program('getMany', TWO, CROWDED),
    },
    rows: (time) => [
      ...(['plain', 'batched', 'c', 'insert', 'many'] as const).map((what) => ({
        what,
        value: 20 / time(what),
        unit: 'M/s',
      })),
      ...(
        [
          ['', 'insert', 'many', 'handler', 'get'],
          ['crowded: ', 'crowdedInsert', 'crowdedMany', 'crowdedHandler', 'crowdedGet'],
        ] as const
      ).flatMap(([how, insert, many, handler, get]) => [
        { what: `${how}insert against the plain table`, value: time('plain') / time(insert), atLeast: 1.8 },
        { what: `${how}insertMany against it`, value: time('plain') / time(many), atLeast: 2.8 },
        { what: `${how}insertMany against it in batches`, value: time('batched') / time(many) },
        { what: `${how}insertMany against it in C`, value: time('c') / time(many), atLeast: 1 },
        { what: `${how}a handler against insert`, value: time(insert) / time(handler), atLeast: 0.6 },
        { what: `${how}getMany against insert`, value: time(insert) / time(get), atLeast: 1 },
      ]),
    ],
  }),

  comparison({
    name: 'table-structs',
    contenders: {
      table: program('structs', TWO, SKEWED),
      typed: baseline('structs', ONE, SKEWED),
      smallTable: program('structs', TWO, INSERTS),
      smallTyped: baseline('structs', ONE, INSERTS),
    },
    check({ table, typed, smallTable, smallTyped }) {
      deepStrictEqual([table, smallTable], [typed, smallTyped]);
    },
    rows: (time) => [
      { what: 'skewed inserts of a tuple and a struct', value: 20 / time('table'), unit: 'M/s' },
      { what: 'against a typed table', value: time('typed') / time('table'), atLeast: 1.5 },
      { what: 'out of 1M keys, not 10M', value: time('smallTyped') / time('smallTable'), atLeast: 1.5 },
    ],
  }),

  againstMap('table-strings', '20M add-inserts over 1M strings', 'stringKeys', 'stringMap', 1.8),
  againstMap('table-slices', '20M words of a buffer', 'slices', 'splitting', 4.5),

  comparison({
    name: 'table-capacity',
    rounds: 1,
    contenders: {
      numbers: program('capacity', ONE, { count: CAPACITY.numbers }),
      texts: program('capacity', ONE, { count: CAPACITY.texts, texts: true }),
    },
    check(answers) {
      for (const name of ['numbers', 'texts'] as const)
        deepStrictEqual(answers[name], [CAPACITY[name] / 1000, CAPACITY[name]]);
    },
    rows: (median) =>
      (['numbers', 'texts'] as const).flatMap((name) => [
        { what: `${CAPACITY[name] / 1e6}M ${name} on one rank`, value: median(name), unit: 's' },
        { what: 'peak memory', value: median(name, 'megabytes'), unit: 'MiB' },
        { what: 'JavaScript heap', value: median(name, 'heap'), unit: 'MiB' },
      ]),
  }),

  comparison({
    name: 'checkpoint',
    rounds: 3,
    contenders: {
      cycle: programsOf('./checkpoints.ts', import.meta.url)(
        'cycle',
        { ranks: 2 },
        { count: 50e6, folder: buildFile('checkpoint') },
      ),
    },
    check: ({ cycle }) => deepStrictEqual(cycle, [50e6, 25e6 - 1]),
    rows: (time) => [
      { what: 'saving 50M entries', value: time('cycle'), unit: 's' },
      {
        what: 'over writing and syncing as many bytes',
        value: time('cycle') / time('cycle', 'writing'),
        atMost: 2,
      },
      {
        what: 'loading, over inserting',
        value: time('cycle', 'loading') / time('cycle', 'inserting'),
        atMost: 1,
      },
    ],
  }),
];
