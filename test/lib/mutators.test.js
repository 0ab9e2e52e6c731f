// Mutators that meet a freeze: those that it waits for, and those that wait for it.
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { codec, EventGraph, Snapshot, TaskStealer } from 'multipol';
import { simulate } from 'multipol/testing';
import { afterEach, expect, test, vi } from 'vitest';
import { forAll, range, schedules, sum } from '../support/schedules.js';

const run = async (main, schedule) => void (await simulate(main, schedule));
const next = (rank) => (rank.id + 1) % rank.size;

afterEach(() => vi.restoreAllMocks());

/** Ways to begin a mutator that calls `inner`. */
const mutators = fc.constantFrom(
  (rank, snapshot, inner) => rank.handler(codec.none, () => void inner(), { snapshot }).send(next(rank)),
  (rank, snapshot, inner) =>
    rank.handler(codec.none, () => void inner(), { snapshot, priority: 1 }).send(next(rank)),
  (rank, snapshot, inner) =>
    rank.handler(codec.none, async () => await rank.yield().then(inner), { snapshot }).send(next(rank)),
  (rank, snapshot, inner) =>
    void rank
      .procedure(codec.none, codec.none, async () => void (await rank.yield().then(inner)), { snapshot })
      .call(next(rank)),
  (rank, snapshot, inner) => void snapshot.mutate(async () => await rank.yield().then(inner)),
);

test('a mutator that a freeze waits for can call mutate', () =>
  forAll(schedules(4), mutators, (schedule, begin) =>
    run(async (rank) => {
      const snapshot = new Snapshot(rank);
      let changes = 0;
      begin(rank, snapshot, () => snapshot.mutate(() => changes++));
      await snapshot.freeze();
      expect([changes, snapshot.frozen]).toEqual([1, true]);
      await snapshot.unfreeze();
      await rank.sync();
    }, schedule),
  ));

test('and can send on a graph that shares the snapshot, even behind a send that waits', () =>
  forAll(schedules(4), mutators, fc.boolean(), (schedule, begin, isBehind) =>
    run(async (rank) => {
      const snapshot = new Snapshot(rank);
      const edges = range(rank.size).map((node) => [node, (node + 1) % rank.size]);
      const graph = new EventGraph(rank, {
        event: codec.u32,
        nodes: rank.size,
        edges,
        capacity: 2,
        snapshot,
      });
      const node = graph.localNode(rank.id);
      begin(rank, snapshot, () => node.send(7));
      const freezing = snapshot.freeze();
      const other = isBehind && node.send(8);
      await freezing;
      expect([node.inputs[0].peek(0), node.inputs[0].peek(1)]).toContain(7);
      await snapshot.unfreeze();
      await other;
      await rank.sync();
    }, schedule),
  ));

test('async mutators that overlap without a break do not keep a freeze from ending', () =>
  forAll(schedules(3), (schedule) =>
    run(async (rank) => {
      const snapshot = new Snapshot(rank);
      let [underWay, goOn] = [0, true];
      const change = (turns) =>
        snapshot.mutate(async () => {
          underWay++;
          for (let turn = 0; turn < turns; turn++) await rank.yield();
          underWay--;
        });
      const chains = [2, 3, 5].map(async (turns) => {
        while (goOn) await change(turns);
      });
      await snapshot.freeze();
      expect(underWay).toBe(0);
      goOn = false;
      await snapshot.unfreeze();
      await Promise.all(chains);
    }, schedule),
  ));

test.each(['sync', 'freeze', 'quiesce'])(
  'a %s just after an unfreeze covers the mutators that waited',
  (wait) =>
    forAll(schedules(4), (schedule) =>
      run(async (rank) => {
        const snapshot = new Snapshot(rank);
        let changed = false;
        await snapshot.freeze();
        const change = snapshot.mutate(async () => {
          await rank.forEach(20, () => rank.yield());
          changed = true;
        });
        await snapshot.unfreeze();
        await snapshot[wait]();
        expect(changed).toBe(true);
        await change;
      }, schedule),
    ),
);

test("a freeze keeps a thread's messages in order while async handlers come and go", () =>
  forAll(schedules(4), fc.nat(30), fc.boolean(), (schedule, hops, preempts) =>
    run(async (rank) => {
      const snapshot = new Snapshot(rank);
      const seen = range(rank.size).map(() => []);
      const record = rank.handler(codec.u32, (value, from) => void seen[from].push(value), {
        snapshot,
        ...(preempts && { scheduler: 'preemptive' }),
      });
      const hop = rank.handler(
        codec.u32,
        async (left) => {
          await rank.forEach(3, () => rank.yield());
          if (left > 0) hop.send(next(rank), left - 1);
        },
        { snapshot },
      );
      if (rank.id === 0) hop.send(next(rank), hops);
      const freezing = snapshot.freeze();
      const sending = rank.forEach(60, (value) => {
        for (const to of range(rank.size)) record.send(to, value);
        return rank.yield();
      });
      await freezing;
      const whenFrozen = structuredClone(seen);
      await sending;
      await rank.barrier();
      expect(seen).toEqual(whenFrozen);
      await snapshot.unfreeze();
      await snapshot.sync();
      expect(seen).toEqual(range(rank.size).map(() => range(60)));
    }, schedule),
  ));

test('the mutators that waited go ahead of the caller of unfreeze', () =>
  forAll(schedules(3), (schedule) =>
    run(async (rank) => {
      const snapshot = new Snapshot(rank);
      const order = [];
      await snapshot.freeze();
      for (const turn of [0, 1]) void snapshot.mutate(() => order.push(turn));
      await snapshot.unfreeze();
      await snapshot.mutate(() => order.push(2));
      expect(order).toEqual([0, 1, 2]);
    }, schedule),
  ));

test('a task that is added during a freeze waits for its end', () =>
  forAll(schedules(3), (schedule) =>
    run(async (rank) => {
      const snapshot = new Snapshot(rank);
      const stealer = new TaskStealer(rank, { task: codec.u32, snapshot });
      await snapshot.freeze();
      stealer.add(1);
      const wasFrozen = stealer.remove().then(() => snapshot.frozen);
      await rank.forEach(10, () => rank.yield());
      await snapshot.unfreeze();
      expect(await wasFrozen).toBe(false);
      stealer.complete();
    }, schedule),
  ));

test('a task that is added during a freeze is run by the next run', () =>
  forAll(schedules(4), fc.nat(), (schedule, adder) =>
    run(async (rank) => {
      const snapshot = new Snapshot(rank);
      const stealer = new TaskStealer(rank, { task: codec.u32, snapshot });
      let tasks = 0;
      await snapshot.freeze();
      if (rank.id === adder % rank.size) stealer.add(4);
      await snapshot.unfreeze();
      await stealer.run((depth) => {
        tasks++;
        if (depth > 0) range(2).forEach(() => stealer.add(depth - 1));
      });
      expect(await rank.allReduce(tasks, sum)).toBe(31);
    }, schedule),
  ));

test.each([
  ['async', 1],
  ['plain', 0],
])('a thread that feeds %s handlers all through a sync gets %i warning', async (kind, warnings) => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  const main = async (rank) => {
    const slow = rank.handler(codec.none, kind === 'plain' ? () => {} : async () => await sleep(3000));
    const feeder = async () => {
      for (let second = 0; second < 60; second++) {
        slow.send(0);
        await sleep(1000);
      }
    };
    slow.send(0);
    await Promise.all([rank.spawn(feeder), rank.sync()]);
  };
  await simulate(main, { ranks: 1, clock: 'virtual' });
  expect(warn.mock.calls.flat()).toEqual(
    range(warnings).map(() => expect.stringMatching(/has waited 10 s .* thread feeder goes on sending/)),
  );
});
