import { ok } from 'node:assert';
import { bytes } from '../../dist/profiler/reports/format.js';
import { comparison } from '../harness/comparison.js';
import { programsOf } from '../harness/contenders.js';
import { postMessage } from '../runtime/post-message.js';
import { hpcc, missingHpcc } from './hpcc.js';
import { BULK_SIZES, READ_SIZES } from './programs.js';

const program = programsOf('./programs.ts', import.meta.url);
const TWO = { ranks: 2 };
const ELEMENTS = { gathered: 2 ** 24, posted: 2 ** 18 };
const HANDOVERS = 1e5;
const [WORDS, SORTED] = [2 ** 24, 4e7];
const sorting = programsOf('./sorting.ts', import.meta.url);

/** Each answer is a number of wrong values. */
const check = (answers: Record<string, unknown>): void =>
  ok(Object.values(answers).every((wrong) => wrong === 0));

export const globalAddresses = [
  comparison({
    name: 'gather',
    contenders: {
      gather: program('gather', TWO, { count: ELEMENTS.gathered }),
      posted: postMessage('gather', { count: ELEMENTS.posted }),
    },
    check,
    rows: (time) => [
      { what: 'random elements', value: ELEMENTS.gathered / 1e6 / time('gather'), unit: 'M/s' },
      {
        what: 'against a postMessage request each',
        value: (time('posted') / time('gather')) * (ELEMENTS.gathered / ELEMENTS.posted),
        atLeast: 10,
      },
    ],
  }),

  comparison({
    name: 'random-access',
    rounds: 3,
    obstacle: missingHpcc,
    contenders: {
      ours: programsOf('./random-access.ts', import.meta.url)('randomAccess', TWO, WORDS),
      hpcc: () => hpcc(WORDS),
    },
    check,
    rows: (time) => [
      { what: "updateMany by 'xor' in 2^24 words", value: (4 * WORDS) / 1e9 / time('ours'), unit: 'GUP/s' },
      {
        what: "hpcc's MPIRandomAccess, which holds fewer updates back",
        value: (4 * WORDS) / 1e9 / time('hpcc'),
        unit: 'GUP/s',
      },
      { what: "hpcc's SingleRandomAccess, on a smaller table", value: time('hpcc', 'alone'), unit: 'GUP/s' },
    ],
  }),

  comparison({
    name: 'sort',
    rounds: 3,
    contenders: {
      numbers: sorting('sortNumbers', TWO, { count: 8e6, way: 'ranks' }),
      plainNumbers: sorting('sortNumbers', { ranks: 1 }, { count: 8e6, way: 'plain' }),
      compared: sorting('sortEvents', TWO, { count: 2e6, way: 'ranks' }),
      keyed: sorting('sortEvents', TWO, { count: 2e6, way: 'by' }),
      plainEvents: sorting('sortEvents', { ranks: 1 }, { count: 2e6, way: 'plain' }),
    },
    check,
    rows: (time) => [
      { what: '8M doubles', value: time('numbers'), unit: 's' },
      { what: 'against Float64Array.sort', value: time('plainNumbers') / time('numbers'), atLeast: 2 },
      { what: '2M structs by a key', value: time('keyed'), unit: 's' },
      { what: 'against Array.sort', value: time('plainEvents') / time('keyed'), atLeast: 2.5 },
      { what: 'by a comparison', value: time('compared'), unit: 's' },
      { what: 'against Array.sort', value: time('plainEvents') / time('compared'), atLeast: 1.5 },
    ],
  }),

  comparison({
    name: 'sort-memory',
    rounds: 3,
    contenders: {
      many: sorting('sortNumbers', TWO, { count: SORTED, way: 'ranks' }),
      few: sorting('sortNumbers', TWO, { count: 2, way: 'ranks' }),
    },
    check,
    rows: (median) => [
      { what: 'sorting 40M doubles', value: median('many'), unit: 's' },
      {
        what: "peak memory with the input's, over the input's",
        value: (median('many', 'megabytes') - median('few', 'megabytes')) / ((8 * SORTED) / 2 ** 20),
        atMost: 3,
      },
    ],
  }),

  comparison({
    name: 'bulk',
    contenders: { bulk: program('bulk', TWO) },
    check,
    rows: (median) => [
      ...BULK_SIZES.map((size) => ({
        what: `an awaited put of ${bytes(size)}`,
        value: size / 1e6 / median('bulk', `put ${size}`),
        unit: 'MB/s',
      })),
      {
        what: '1 MiB, of the rate of TypedArray.set',
        value: (100 * median('bulk', `set ${2 ** 20}`)) / median('bulk', `put ${2 ** 20}`),
        unit: '%',
        atLeast: 33.3,
      },
    ],
  }),

  comparison({
    name: 'signalling-put',
    contenders: {
      one: program('handOver', TWO, { count: HANDOVERS, signalling: true }),
      two: program('handOver', TWO, { count: HANDOVERS, signalling: false }),
    },
    rows: (time) => [{ what: 'against put and then post', value: time('two') / time('one'), atLeast: 1 }],
  }),

  comparison({
    name: 'strips',
    rounds: 3,
    contenders: { read: program('strips', TWO) },
    check,
    rows: (median) =>
      READ_SIZES.map((size) => ({
        what: `summing ${bytes(size)} by strips, against a blocking read`,
        value: median('read', `whole ${size}`) / median('read', `strips ${size}`),
      })),
  }),
];
