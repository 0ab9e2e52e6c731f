import { cpSync } from 'node:fs';
import fc from 'fast-check';
import { codec, EventSimulation, HashTable } from 'multipol';
import { loadCheckpoint, saveCheckpoint } from 'multipol/io';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { root, scratchFolder } from '../support/commands.js';
import { kernelKinds, withKernels } from '../support/kernels.js';
import { forAll, range, schedules, total } from '../support/schedules.js';
import { EVENTS, PLACEMENTS, simulateSequentially, streamOf, worldOf } from '../support/simulations.js';

const folder = scratchFolder();
const placements = fc.constantFrom(...PLACEMENTS);
const models = fc.record({
  entities: fc.constantFrom(1, 2, 5, 40, 3000, 70_000),
  reach: fc.integer({ min: 1, max: 8 }),
  lookahead: fc.constantFrom(1, 0.1, 24, 1e-9, 49),
  gap: fc.constantFrom(0, 3, 255, 70_000, 2 ** 40),
  smooth: fc.boolean(),
  seed: fc.oneof(fc.nat(3), fc.maxSafeNat()),
  kind: fc.constantFrom(...Object.keys(EVENTS)),
  starts: fc.array(fc.tuple(fc.nat(), fc.nat(12), fc.nat(255)), { maxLength: 25 }),
});
const timesIn = (histories) => Object.values(histories).flatMap((history) => history.map(([time]) => time));

test('every entity has the history that a sequential simulator gives it, however the run is cut', () =>
  forAll(
    schedules(5),
    models,
    placements,
    kernelKinds,
    fc.array(fc.nat(30), { maxLength: 3 }),
    async (schedule, model, placement, kernels, steps) => {
      const expected = simulateSequentially(model);
      const times = timesIn(expected);
      const main = async (rank) => {
        const { world, start, run, histories } = worldOf(rank, model, placement);
        start();
        for (const step of steps) {
          const until = world.now + (step * model.lookahead) / 4;
          expect(await run(until)).toBe(Math.min(...times.filter((time) => time >= until)));
          expect(world.now).toBe(until);
          expect(timesIn(await histories())).toHaveLength(times.filter((time) => time < until).length);
        }
        const last = Math.max(world.now, ...times);
        expect([await run(), world.now]).toEqual([Infinity, last]);
        expect(await rank.allReduce(world.localStatistics.events, 'sum')).toBe(times.length);
        return histories();
      };
      expect((await withKernels(kernels, () => simulate(main, schedule)))[0]).toEqual(expected);
    },
  ));

let saves = 0;

async function expectResumed(first, second, model, before, after, step) {
  const path = `${folder.path}/${saves++}`;
  await simulate(async (rank) => {
    const { world, start, run, histories } = worldOf(rank, model, before);
    start();
    if (step !== null) await run((step * model.lookahead) / 4);
    await saveCheckpoint(rank, path, { world }, { now: world.now, histories: await histories() });
  }, first);
  const [state] = await simulate(
    (rank) => loadCheckpoint(rank, path, { world: worldOf(rank, model, 'blocks').world }),
    { ranks: 1 },
  );
  const [result] = await simulate(async (rank) => {
    const { world, run, histories } = worldOf(rank, model, after, state.histories);
    await loadCheckpoint(rank, path, { world });
    expect(world.now).toBe(state.now);
    await run();
    return histories();
  }, second);
  expect(result).toEqual(simulateSequentially(model));
}

const resumptions = [schedules(4), schedules(4), models, placements, placements, fc.option(fc.nat(20))];

test('a run goes on from a checkpoint on other ranks as if it had never stopped', () =>
  fc.assert(fc.asyncProperty(...resumptions, expectResumed), { numRuns: 6 }));

test('a run goes on from a checkpoint for many models and schedules', { tags: ['slow'] }, () =>
  forAll(...resumptions, expectResumed),
);

test('the stored checkpoint of format 1 loads whole', async () => {
  const path = `${folder.path}/stored`;
  cpSync(`${root}/test/stored/checkpoint-1-simulation`, path, { recursive: true });
  const seen = await simulate(
    async (rank) => {
      const world = new EventSimulation(rank, { entities: 9, event: codec.string, lookahead: 1, seed: 4 });
      await loadCheckpoint(rank, path, { world });
      const events = [];
      await world.run((...event) => events.push([...event, world.random()]), { until: world.now + 1e6 });
      return [world.now, ...events];
    },
    { ranks: 2 },
  );
  const [drawn, fresh] = [streamOf(4, 2), streamOf(4, 8)];
  drawn();
  expect(seen).toEqual([
    [1_000_002, [2, 2.5, 'soon', drawn()]],
    [1_000_002, [8, 70_000, 'later', fresh()]],
  ]);
});

test.each([
  ['fixed', codec.u32, (n) => n, 60_000],
  ['varying', codec.string, (n) => String(n).padStart(n % 1000 === 0 ? 40_000 : 5), 20_000],
])(
  'a crowd of %s events for one entity comes in order, also through a checkpoint',
  async (name, event, valueOf, count) => {
    const [path, options] = [`${folder.path}/${name}`, { entities: 50, event, lookahead: 100 }];
    const timeOf = (n) => 100 + ((n * 7919) % count) / 512;
    await simulate(
      async (rank) => {
        const world = new EventSimulation(rank, options);
        if (rank.id === 0) for (const n of range(count)) world.schedule(n % 50, 0, valueOf(n));
        await world.run((entity, time, value) => world.schedule(49, timeOf(Number(value)), value), {
          until: 1,
        });
        await saveCheckpoint(rank, path, { world });
      },
      { ranks: 3, seed: 1 },
    );
    const [, seen] = await simulate(
      async (rank) => {
        const [world, numbers] = [new EventSimulation(rank, options), []];
        await loadCheckpoint(rank, path, { world });
        await world.run((entity, time, value) => numbers.push(Number(value)));
        return numbers;
      },
      { ranks: 2 },
    );
    expect(seen).toEqual(range(count).sort((a, b) => timeOf(a) - timeOf(b)));
  },
);

test('a window waits for all events of the one before, also for those that left it early', () =>
  forAll(schedules(3), fc.integer({ min: 1000, max: 2200 }), async (schedule, count) => {
    const main = async (rank) => {
      const [world, times] = [
        new EventSimulation(rank, { entities: 3, event: codec.none, lookahead: 1 }),
        [],
      ];
      if (rank.id === 0) world.schedule(0, 0);
      await world.run((entity, time) =>
        entity === 2 ? times.push(time) : range(count).forEach((i) => world.schedule(2, 1 + i / 1024)),
      );
      return times;
    };
    expect((await simulate(main, schedule)).flat()).toEqual(range(count).map((i) => 1 + i / 1024));
  }));

test('a stretch without events costs no window, and a window costs each pair of ranks at most one packet', async () => {
  const main = async (rank) => {
    const world = new EventSimulation(rank, { entities: 3, event: codec.none, lookahead: 1 });
    if (rank.id === 0) world.schedule(0, 0);
    await world.run((entity, time) => world.schedule((entity + 1) % 3, time + 1e9), { until: 200e9 });
    return [world.localStatistics.windows, rank.runtime.counts.packetsSent];
  };
  for (const seed of range(4))
    for (const [windows, packets] of await simulate(main, { ranks: 3, seed }))
      expect([windows, packets < 2 * 200 + 20]).toEqual([200, true]);
});

test('a handler may use other structures, and other threads go on during a run', () =>
  forAll(schedules(3), async (schedule) => {
    await simulate(async (rank) => {
      const counts = new HashTable(rank, { key: codec.u32, value: codec.u32, onDuplicate: (a, b) => a + b });
      const world = new EventSimulation(rank, { entities: 6, event: codec.none, lookahead: 1 });
      for (const entity of world.localEntities()) world.schedule(entity, 0);
      const handle = (entity, time) => {
        counts.insert(entity % 2, 1);
        world.schedule((entity + 1) % 6, time + 1);
      };
      let turns = 0;
      const running = world.run(handle, { until: 12 });
      for (; world.localStatistics.windows < 12; await rank.yield()) turns++;
      await running;
      await counts.sync();
      expect([await counts.get(0), await counts.get(1), turns > 3]).toEqual([36, 36, true]);
    }, schedule);
  }));

test('entities are numbered on their ranks in ascending order', () =>
  forAll(
    fc.integer({ min: 1, max: 5 }),
    fc.integer({ min: 1, max: 200 }),
    fc.option(fc.func(fc.nat())),
    async (ranks, entities, hash) => {
      const owner = hash === null ? undefined : (entity) => hash(entity) % ranks;
      await simulate(
        (rank) => {
          const world = new EventSimulation(rank, { entities, event: codec.none, lookahead: 1, owner });
          const ownerOf = owner ?? ((entity) => Math.floor(entity / Math.ceil(entities / ranks)));
          const own = range(entities).filter((entity) => ownerOf(entity) === rank.id);
          expect([[...world.localEntities()], world.localCount]).toEqual([own, own.length]);
          expect(own.map((entity) => world.localIndex(entity))).toEqual(range(own.length));
        },
        { ranks },
      );
    },
  ));

test('the numbers of neighbouring entities and seeds are uniform and independent', () =>
  simulate(
    (rank) => {
      const [one, other] = [0, 1].map(
        (seed) => new EventSimulation(rank, { entities: 2 ** 15, event: codec.none, lookahead: 1, seed }),
      );
      const draw = (world) => range(2 ** 15).map((entity) => world.random(entity));
      const [first, second, otherSeed] = [draw(one), draw(one), draw(other)];
      for (const partners of [
        second,
        otherSeed,
        [...first.slice(1), first[0]],
        first.map((x) => (x * 2 ** 32) % 1),
      ]) {
        const cells = Array(256).fill(0);
        first.forEach((x, i) => cells[16 * Math.floor(16 * x) + Math.floor(16 * partners[i])]++);
        // Chi-squared with 255 degrees of freedom is outside these bounds once in 5,000 times.
        expect(total(cells.map((count) => (count - 128) ** 2 / 128))).toSatisfy(
          (chi) => chi > 179 && chi < 348,
        );
      }
    },
    { ranks: 1 },
  ));

test('a rank may dispose of a simulation as soon as its run has ended, also if the last window was too large for shared memory', () =>
  forAll(schedules(3), fc.constantFrom(10, 12_000), async (schedule, entities) => {
    await simulate(async (rank) => {
      const world = new EventSimulation(rank, { entities, event: codec.none, lookahead: 1 });
      for (const entity of world.localEntities()) world.schedule(entity, 0);
      await world.run((entity, time) => world.schedule((7 * entity) % entities, time + 1), { until: 2 });
      const { events } = world.localStatistics;
      world.dispose();
      expect(await rank.allReduce(events, 'sum')).toBe(2 * entities);
    }, schedule);
  }));
