import { codec, forkJoin, HashTable, parallelFor, performanceInterface, TaskStealer } from 'multipol';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { settle } from '../../dist/lib/runtime/options.js';
import { Simulation } from '../../dist/lib/testing/simulation.js';
import { recordRuns } from '../../dist/profiler/recording/probe.js';
import { analyse } from '../../dist/profiler/reports/analysis.js';
import { forAll, range, schedules, sum, total } from '../support/schedules.js';

const profiled = (main) => async (rank) =>
  (await recordRuns(rank, main, { argLists: [[]], traceLimit: 0 }))[0].profile;

/** Rank 0's profile, on a machine where messages are instant and only `compute(milliseconds)` takes time. */
async function exactly(main) {
  const owed = [0, 0, 0];
  const timing = { work: (id) => owed.splice(id, 1, 0)[0], transit: () => 0 };
  const compute = (rank, milliseconds) => {
    owed[rank.id] += milliseconds;
    rank.runtime.host.now();
  };
  const run = profiled((rank) => {
    const slow = (category) =>
      rank.procedure(codec.u32, codec.none, (milliseconds) => compute(rank, milliseconds), { category });
    return main(rank, slow('op1'), slow('op2'), (milliseconds) => compute(rank, milliseconds));
  });
  return (await new Simulation(settle({ ranks: 3 }, 3, 3), timing).run(run))[0];
}
const latency = (category, milliseconds) => ({
  seconds: expect.closeTo(milliseconds / 1000, 12),
  by: { [category]: expect.closeTo(milliseconds / 1000, 12) },
});

test('two pipelined accesses each observe the idle time in their lives, and the first to resume is critical', async () => {
  // Requests at 0 and 1, work until 4, the reply to op1 at 10, work until 15, and the reply to op2 meanwhile at 12.
  const { observed, critical, idle, seconds } = await exactly(async (rank, op1, op2, compute) => {
    if (rank.id !== 0) return;
    const first = op1.call(1, 10);
    rank.flush();
    compute(1);
    const second = op2.call(2, 11);
    rank.flush();
    compute(3);
    await first;
    compute(5);
    await second;
  });
  expect(observed).toEqual({ op1: latency('op1', 6), op2: latency('op2', 6) });
  expect(critical).toEqual({ op1: latency('op1', 6) });
  expect([idle, seconds]).toEqual([0.006, 0.015]);
});

test('a second period of idle time is charged to the access that ends it, and a thread to its accesses', async () => {
  const { observed, critical } = await exactly(async (rank, op1, op2, compute) => {
    const body = async () => {
      const [first, second] = [op1.call(1, 10), op2.call(2, 20)];
      await first;
      compute(3);
      await second;
    };
    if (rank.id === 0) await rank.spawn(body, { category: 'client' });
  });
  expect(observed).toMatchObject({
    op1: latency('op1', 10),
    op2: latency('op2', 17),
    client: { by: { op1: 0.01, op2: 0.017 } },
  });
  expect(critical).toEqual({ op1: latency('op1', 10), op2: latency('op2', 7) });
});

test('critical-path latency never sums to more than the idle time, nor passes the observed', () =>
  forAll(schedules(5), async (options) => {
    const main = async (rank) => {
      const table = new HashTable(rank, { key: codec.u32, value: codec.u32, onDuplicate: sum });
      const tasks = new TaskStealer(rank, { task: codec.u32 });
      if (rank.id === 0) range(20).forEach((i) => tasks.add(i));
      await tasks.run(
        (i) => Promise.all([table.insertAcked(i, 1), table.get(i + 1), rank.forEach(i, () => {})]),
        { concurrency: 3 },
      );
      await table.sync();
    };
    for (const { critical, observed, idle } of await simulate(profiled(main), options)) {
      expect(total(Object.values(critical).map(({ seconds }) => seconds))).toBeLessThanOrEqual(
        idle * (1 + 1e-12),
      );
      for (const [category, { seconds }] of Object.entries(critical))
        expect(seconds).toBeLessThanOrEqual(observed[category].seconds * (1 + 1e-12));
    }
  }));

test('a profile has the tasks and the steals of searches, and their idleness as a wait for tasks', async () => {
  const main = async (rank) => {
    await forkJoin(rank, 1, { task: codec.u32, result: codec.none }, function* (node) {
      if (node < 512) yield [2 * node, 2 * node + 1];
    });
    await parallelFor(rank, 300, (i) => i < 100 && rank.forEach(3000, () => {}));
  };
  const profiles = await simulate(profiled(main), { ranks: 3 });
  const accounts = profiles.flatMap((profile) => profile.accounts);
  const count = (name, statistic) =>
    total(accounts.filter(({ module }) => module === name).map(({ statistics }) => statistics[statistic]));
  expect([count('forkJoin', 'tasks'), count('forkJoin', 'forks'), count('parallelFor', 'indices')]).toEqual([
    1023, 511, 300,
  ]);
  for (const name of ['forkJoin', 'parallelFor']) expect(count(name, 'steals')).toBeGreaterThan(1);
  expect(profiles[1].critical.remove.seconds).toBeGreaterThan(0);
});

test("costs are counts times unit costs, for a user's module too, and the rest is in no model", async () => {
  const costs = performanceInterface({
    module: 'Mine',
    statistics: { rows: '', width: '' },
    terms: { cell: ({ rows, width }) => rows * width, row: ({ rows }) => rows },
    categories: { scan: ['cell', 'row'] },
  });
  const main = async (rank) => {
    rank.account(costs, () => ({ rows: 10 * (rank.id + 1), width: 3 }));
    const table = new HashTable(rank, { key: codec.u32, value: codec.u32, name: 'gone' });
    await rank.forEach(50, (i) => table.insert(i, i));
    await rank.sync();
    table.dispose();
  };
  const ranks = await simulate(profiled(main));
  const prices = { 'Mine.cell': { seconds: 2e-6 }, 'HashTable.insert': { seconds: 1e-6 } };
  const { breakdown: rows, seconds, unpriced } = analyse({ ranks }, prices);
  expect(rows).toMatchObject([
    { module: 'Mine', category: 'scan', byRank: [expect.closeTo(6e-5, 12), expect.closeTo(12e-5, 12)] },
    { module: 'HashTable', instance: '"gone"', category: 'insert', seconds: expect.closeTo(1e-4, 12) },
  ]);
  expect(seconds.modelled - seconds.idle).toBeCloseTo(28e-5, 12);
  expect(unpriced).toContain('Mine.row');
  expect(() => performanceInterface({ ...costs, categories: { scan: ['cell'] } })).toThrow(
    'row must be a term of Mine',
  );
  await expect(simulate(profiled((rank) => rank.account(costs, () => ({ rows: 1 }))))).rejects.toThrow(
    'width of Mine must be a finite number',
  );
});
