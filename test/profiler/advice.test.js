import { expect, test } from 'vitest';
import { advise } from '../../dist/profiler/advice/advice.js';

const adviceFor = (category, module) =>
  advise({
    seconds: { measured: 1, modelled: 1 },
    breakdown: [],
    unpriced: [],
    latency: { critical: { [category]: { seconds: 0.5 } } },
    ranks: [{ idle: 0.5 }],
    imbalance: 1,
    statistics: { runtime: {}, [module]: {} },
  }).join();

test.each([
  ['enqueue', 'EventGraph', 'event graph', 'remote queue'],
  ['enqueue', 'RemoteQueue', 'remote queue', 'event graph'],
  ['dequeue', 'RemoteQueue', 'Send it sooner', 'graph'],
  ['get', 'HashTable', 'getMany', 'gather'],
  ['get', 'GlobalArray', 'gather', 'getMany'],
])('the advice on %s suits a %s', (category, module, wanted, unwanted) => {
  expect(adviceFor(category, module)).toContain(wanted);
  expect(adviceFor(category, module)).not.toContain(unwanted);
});

const adviceOn = (library, seconds = 4, overhead = [], io = {}) =>
  advise(
    {
      seconds: { measured: 2 * seconds, idle: 0 },
      ranks: [{}, {}],
      overhead,
      statistics: { runtime: { messagesSent: 6e6, localMessages: 5e6, packetsSent: 5000 }, io },
    },
    {
      path: [
        ...Object.entries(library).map(([name, share]) => ({
          name,
          kind: 'library',
          seconds: share * seconds,
        })),
        {
          name: 'own',
          kind: 'program',
          seconds: Object.values(library).reduce((rest, share) => rest - share, 1) * seconds,
        },
      ],
      origins: { program: 0, library: 0, gc: 0 },
      savings: [],
      waits: [],
      hotKeys: [],
    },
  );

test("the library's time gets a line when no part of it stands out", () => {
  expect(adviceOn({ 'HashTable: send': 0.2, 'runtime: messages': 0.15, 'io: read': 0.1 })).toEqual([
    expect.stringMatching(/^45% .* HashTable: send \(20%\).* 11,000,000 messages/),
  ]);
  expect(adviceOn({ 'HashTable: iterate': 0.22, 'HashTable: send': 0.2 }).join()).toMatch(
    /The largest is going through .* updateLocal[^,]*, which makes a key only if you read it\.$/,
  );
  expect(adviceOn({ 'HashTable: send': 0.2 })).toEqual(['No function, wait or overhead stands out.']);
  expect(adviceOn({ 'HashTable: visit': 0.4 })).toEqual([expect.stringContaining('fixed width')]);
});

test('a program that reads columns is not told to', () => {
  const advice = (bytesInBulk) =>
    adviceOn({ 'io: read': 0.5 }, 4, [], { bytesRead: 1e9, bytesInBulk }).join();
  expect(advice(0)).toContain('readColumns');
  expect(advice(1e9)).toMatch(/already takes in bulk/);
});

test('a part that costs several times its model is a finding, if the model can be believed', () => {
  const advice = (modelled, margin) =>
    adviceOn({ 'HashTable: insert': 0.5 }, 4, [
      { part: 'HashTable: insert', measured: 4, modelled, margin },
    ]).join();
  expect(advice(0.5, 0.1)).toMatch(
    /HashTable: insert takes 4 s, where the cost model has 500 ms .* about 8 times as dear/,
  );
  expect(advice(2, 0.1) + advice(0.5, 0.6)).not.toContain('cost model');
});

test('a run that is mostly compiling is not blamed on the library', () =>
  expect(adviceOn({ 'HashTable: send': 0.4 }, 0.1)).toEqual([expect.stringContaining('too short')]));

/** Rank 1 spends so many seconds in `work`, and rank 0 spends one. */
function adviceOnLate(seconds) {
  const work = { name: 'work', file: 'a.ts', line: 3, kind: 'program', seconds };
  const wait = {
    category: 'barrier',
    file: 'a.ts',
    line: 9,
    seconds: seconds - 1,
    count: 1,
    pauses: 1,
    serving: 0,
  };
  return advise(
    { seconds: { measured: 2 * seconds, idle: seconds - 1 }, ranks: [{}, {}], statistics: {} },
    {
      origins: { program: 1 + seconds, library: 0, gc: 0 },
      functions: [{ ...work, self: 1 + seconds }],
      ...{ path: [work], savings: [], hotKeys: [] },
      waits: [{ ...wait, blame: [0, seconds - 1], culprit: work }],
    },
  );
}

test('a rank is blamed only for more than unequal cores explain', () => {
  expect(adviceOnLate(1.05)).toEqual(['The run is healthy: 98% of the time is your own code.']);
  expect(adviceOnLate(1.4)).toEqual([
    expect.stringMatching(/^The run is healthy.* 14% is waiting for a slower rank/),
  ]);
  expect(adviceOnLate(1.7)).toEqual([expect.stringContaining('Rank 1 is late, mostly in work')]);
});
