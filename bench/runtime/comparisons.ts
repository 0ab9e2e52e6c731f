import { strictEqual } from 'node:assert';
import { comparison } from '../harness/comparison.js';
import { programsOf } from '../harness/contenders.js';
import { INSERTS, program as tableProgram } from '../table/comparisons.js';
import { postMessage } from './post-message.js';

export const program = programsOf('./programs.ts', import.meta.url);
const tripuzzle = programsOf('./tripuzzle.ts', import.meta.url);

const ONE = { ranks: 1 };
const TWO = { ranks: 2 };
const MESSAGES = { fast: 100e6, slow: 2e6 };
const TRIPS = { fast: 500e3, slow: 20e3 };
const SWITCHES = { count: 20e6 };
const PUZZLE = { size: 7, hole: [2, 1] };

export const runtime = [
  comparison({
    name: 'inserts',
    contenders: {
      table: tableProgram('insert', TWO, INSERTS),
      crowded: tableProgram('insert', TWO, { ...INSERTS, crowded: true }),
      eight: tableProgram('insert', { ranks: 8 }, INSERTS),
      map: program('mapInserts', ONE, INSERTS),
      batches: postMessage('inserts', INSERTS),
    },
    rows: (time) => [
      { what: '20M add-inserts over 1M keys', value: 20 / time('table'), unit: 'M/s' },
      { what: 'against a Map on one thread', value: time('map') / time('table'), atLeast: 3 },
      { what: 'against batched postMessage', value: time('batches') / time('table'), atLeast: 2.5 },
      { what: 'crowded, against a Map', value: time('map') / time('crowded'), atLeast: 3 },
      {
        what: 'crowded, against batched postMessage',
        value: time('batches') / time('crowded'),
        atLeast: 2.5,
      },
      { what: 'time of 8 ranks over that of 2', value: time('eight') / time('table'), atMost: 2 },
    ],
  }),

  comparison({
    name: 'one-way',
    contenders: {
      packed: program('oneWay', TWO, { count: MESSAGES.fast }),
      crowded: program('oneWay', TWO, { count: MESSAGES.fast, crowded: true }),
      alternating: program('oneWay', TWO, { count: MESSAGES.fast, handlers: 12 }),
      unpacked: program('oneWay', { ranks: 2, aggregation: 0 }, { count: MESSAGES.slow }),
      posted: postMessage('oneWay', { count: MESSAGES.slow }),
    },
    check({ unpacked, posted, ...fast }) {
      for (const answer of Object.values(fast)) strictEqual(answer, 3.5 * MESSAGES.fast);
      for (const answer of [unpacked, posted]) strictEqual(answer, 3.5 * MESSAGES.slow);
    },
    rows(time) {
      const gain = (seconds: number): number => (time('posted') / seconds) * (MESSAGES.fast / MESSAGES.slow);
      return [
        { what: 'remote fibers', value: MESSAGES.fast / 1e6 / time('packed'), unit: 'M/s' },
        { what: 'against one postMessage each', value: gain(time('packed')), atLeast: 15 },
        { what: 'crowded', value: gain(time('crowded')), atLeast: 15 },
        { what: 'each for the next of 12 handlers', value: gain(time('alternating')), atLeast: 15 },
        { what: 'with aggregation off', value: time('posted') / time('unpacked') },
      ];
    },
  }),

  comparison({
    name: 'round-trip',
    contenders: {
      call: program('roundTrip', TWO, { count: TRIPS.fast }),
      crowded: program('roundTrip', TWO, { count: TRIPS.fast, crowded: true }),
      posted: postMessage('roundTrip', { count: TRIPS.slow }),
    },
    check({ call, crowded, posted }) {
      for (const answer of [call, crowded]) strictEqual(answer, TRIPS.fast);
      strictEqual(posted, TRIPS.slow);
    },
    rows(time) {
      const gain = (seconds: number): number => (time('posted') / seconds) * (TRIPS.fast / TRIPS.slow);
      return [
        { what: 'an awaited call', value: (1e6 * time('call')) / TRIPS.fast, unit: 'µs' },
        { what: 'against postMessage', value: gain(time('call')), atLeast: 8 },
        { what: 'crowded', value: gain(time('crowded')), atLeast: 8 },
      ];
    },
  }),

  comparison({
    name: 'switch',
    contenders: {
      fibers: program('fiberSwitches', ONE, SWITCHES),
      crowded: program('fiberSwitches', ONE, { ...SWITCHES, crowded: true }),
      promises: program('promiseSwitches', ONE, SWITCHES),
    },
    rows: (time) => [
      { what: 'a plain fiber', value: (1e9 * time('fibers')) / SWITCHES.count, unit: 'ns' },
      {
        what: 'against promises resolved from a queue',
        value: time('promises') / time('fibers'),
        atLeast: 3,
      },
      { what: 'crowded', value: time('promises') / time('crowded'), atLeast: 3 },
    ],
  }),

  comparison({
    name: 'tripuzzle',
    rounds: 3,
    contenders: {
      two: tripuzzle('distributed', TWO, PUZZLE),
      one: tripuzzle('distributed', ONE, PUZZLE),
      eight: tripuzzle('distributed', { ranks: 8 }, PUZZLE),
      map: tripuzzle('withMap', ONE, PUZZLE),
    },
    rows: (median) => [
      { what: 'size 7', value: median('two'), unit: 's' },
      { what: 'against a Map on one thread', value: median('map') / median('two'), atLeast: 5 },
      { what: 'against one rank', value: median('one') / median('two'), atLeast: 1.5 },
      { what: 'time of 8 ranks over that of 2', value: median('eight') / median('two'), atMost: 2 },
      { what: 'peak memory', value: median('two', 'megabytes'), unit: 'MiB', atMost: 1430 },
    ],
  }),

  comparison({
    name: 'back-pressure',
    rounds: 3,
    contenders: {
      short: program('slowReceiver', TWO, { count: 10e6 }),
      long: program('slowReceiver', TWO, { count: 100e6 }),
    },
    check({ short, long }) {
      strictEqual(short, 10e6);
      strictEqual(long, 100e6);
    },
    rows: (median) => [
      {
        what: 'peak backlog, 100M messages to a slow receiver',
        value: median('long', 'backlog') / 2 ** 20,
        unit: 'MiB',
      },
      {
        what: 'peak memory over that of 10M',
        value: median('long', 'megabytes') / median('short', 'megabytes'),
        atMost: 1.1,
      },
    ],
  }),

  comparison({
    name: 'idle',
    rounds: 3,
    contenders: { idle: program('idle', TWO) },
    rows: (median) => [
      { what: 'two idle ranks, of one core', value: median('idle', 'percent'), unit: '%', atMost: 2 },
    ],
  }),
];
