import fc from 'fast-check';
import { codec, Counter, Snapshot, TaskStealer } from 'multipol';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { ascending, forAll, range, rejection, schedules, total } from '../support/schedules.js';

const balancing = fc.constantFrom(
  () => ({}),
  () => ({ balance: 'push' }),
  () => ({ neighbours: 'ring' }),
  () => ({ neighbours: 'crossbar' }),
  () => ({ neighbours: [] }),
  (rank) => ({ neighbours: [(rank.id * 3 + 1) % rank.size] }),
);

/** Task i + 1 is added by its parent, some earlier task. */
const forest = fc
  .array(
    fc.record({
      parent: fc.nat(),
      pause: fc.constantFrom(0, 0, 0, 30),
      hints: fc.option(
        fc.record(
          {
            priority: fc.integer({ min: -2, max: 2 }),
            cost: fc.nat(5),
            penalty: fc.constantFrom(0, 3, Infinity),
            to: fc.nat(),
          },
          { requiredKeys: [] },
        ),
        { nil: undefined, freq: 2 },
      ),
    }),
    { maxLength: 120, size: 'max' },
  )
  .map((tasks) => [{ pause: 0 }, ...tasks.map((task, i) => ({ ...task, parent: task.parent % (i + 1) }))]);

function addChildren(rank, tasks, id, stealerFor) {
  tasks.forEach(({ parent, hints }, child) => {
    if (parent === id)
      stealerFor(child).add(child, hints?.to === undefined ? hints : { ...hints, to: hints.to % rank.size });
  });
}

test('each task runs once, in its own round, and a run ends exactly when all have', () =>
  forAll(
    schedules(12),
    balancing,
    fc.array(forest, { minLength: 1, maxLength: 3 }),
    fc.integer({ min: 1, max: 3 }),
    async (options, balance, rounds, concurrency) => {
      const finished = rounds.map(() => []);
      await simulate(async (rank) => {
        const stealer = new TaskStealer(rank, { task: codec.u32, ...balance(rank) });
        for (const [round, tasks] of rounds.entries()) {
          if (rank.id === round % rank.size) stealer.add(0);
          const finish = (id) => {
            addChildren(rank, tasks, id, () => stealer);
            finished[round].push(id);
          };
          await stealer.run(
            (id) =>
              tasks[id].pause ? rank.forEach(tasks[id].pause, () => {}).then(() => finish(id)) : finish(id),
            { concurrency },
          );
          expect(ascending(finished[round])).toEqual(range(tasks.length));
        }
      }, options);
    },
  ));

test('stealers and handlers that share a snapshot terminate together', () =>
  forAll(schedules(), balancing, forest, async (options, balance, tasks) => {
    const finished = [];
    await simulate(async (rank) => {
      const snapshot = new Snapshot(rank);
      const stealers = [0, 1].map(
        () => new TaskStealer(rank, { task: codec.u32, snapshot, ...balance(rank) }),
      );
      const forward = rank.handler(
        codec.u32,
        (id) => addChildren(rank, tasks, id, (child) => stealers[child % 2]),
        { snapshot },
      );
      if (rank.id === 0) stealers[1].add(0);
      const run = async (stealer) => {
        await stealer.run((id) => forward.send(finished.push(id) % rank.size, id));
        expect(ascending(finished)).toEqual(range(tasks.length));
      };
      await Promise.all(stealers.map(run));
    }, options);
  }));

test('remove and complete serve threads of the user', () =>
  forAll(schedules(), balancing, forest, async (options, balance, tasks) => {
    const finished = [];
    await simulate(async (rank) => {
      const stealer = new TaskStealer(rank, { task: codec.u32, ...balance(rank) });
      const worker = async () => {
        for (let id; (id = await stealer.remove()) !== undefined; await rank.yield()) {
          await rank.forEach(tasks[id].pause, () => {});
          addChildren(rank, tasks, id, () => stealer);
          finished.push(id);
          stealer.complete();
        }
      };
      const workers = [rank.spawn(worker), rank.spawn(worker)];
      if (rank.id === 0) stealer.add(0);
      await stealer.quiesce();
      expect(ascending(finished)).toEqual(range(tasks.length));
      await Promise.all(workers);
    }, options);
  }));

test.each([
  { neighbours: 'ring' },
  { neighbours: 'hypercube' },
  { neighbours: 'crossbar' },
  { balance: 'push' },
])('with %j, work reaches every rank, and pinned tasks stay', async (balance) => {
  const parts = await simulate(
    async (rank) => {
      const stealer = new TaskStealer(rank, { task: codec.bool, ...balance });
      if (rank.id === 2)
        for (const i of range(1000)) stealer.add(i < 50, i < 50 ? { penalty: Infinity } : undefined);
      await stealer.run((pinned) => rank.forEach(5, () => expect(!pinned || rank.id === 2).toBe(true)));
      return stealer.localStatistics;
    },
    { ranks: 7 },
  );
  expect(Math.min(...parts.map(({ removed }) => removed))).toBeGreaterThan(10);
  expect(total(parts.map(({ removed }) => removed))).toBe(1000);
});

test('a rank runs the highest priority first, and the newest among equals', () =>
  forAll(fc.array(fc.integer({ min: -3, max: 3 }), { maxLength: 50 }), async (priorities) => {
    const order = [];
    const main = (rank) => {
      const stealer = new TaskStealer(rank, { task: codec.u32 });
      priorities.forEach((priority, i) => stealer.add(i, priority === 0 ? undefined : { priority }));
      return stealer.run((i) => order.push(i));
    };
    await simulate(main, { ranks: 1 });
    expect(order).toEqual(range(priorities.length).sort((a, b) => priorities[b] - priorities[a] || b - a));
  }));

test('a thief gets half of the cost, least penalty first, and a task that has moved counts as cheap', async () => {
  const TASKS = [{ dear: [3, 9], cheap: [2, 4], pinned: [2, Infinity], fair: [3, 5] }, { own: [5, 1] }, {}];
  const main = async (rank) => {
    const stealer = new TaskStealer(rank, {
      task: codec.string,
      neighbours: rank.id > 0 ? [rank.id - 1] : [],
    });
    const take = async () => {
      const task = await stealer.remove();
      stealer.complete();
      return task;
    };
    const inTurn = async (action) => {
      for (const id of range(rank.size)) {
        if (id === rank.id) await action();
        await rank.sync();
      }
    };
    await inTurn(async () => {
      // Taking its last task makes a rank ask the one before it.
      stealer.add('first');
      await take();
      for (const [task, [cost, penalty]] of Object.entries(TASKS[rank.id]))
        stealer.add(task, { cost, penalty });
    });
    const left = [];
    await inTurn(async () => {
      while (stealer.localSize > 0) left.push(await take());
    });
    return left.sort();
  };
  expect(await simulate(main, { ranks: 3 })).toEqual([['dear', 'pinned'], ['own'], ['cheap', 'fair']]);
});

test('a task is copied when it is added, and misuse is refused', () =>
  simulate(async (rank) => {
    const stealer = new TaskStealer(rank, { task: codec.array(codec.u32) });
    const task = [1];
    stealer.add(task);
    task[0] = 2;
    expect(() => stealer.add([-1])).toThrow(/does not fit/);
    for (const hints of [{ priority: NaN }, { cost: -1 }, { penalty: -1 }, { to: 2 }])
      expect(() => stealer.add(task, hints)).toThrow(RangeError);
    expect(() => stealer.complete()).toThrow(/more often/);
    for (const options of [{ balance: 'pull' }, { neighbours: 'star' }, { neighbours: [2] }]) {
      expect(() => new TaskStealer(rank, { task: codec.u32, ...options })).toThrow(/pull|star|no rank 2/);
    }
    await stealer.run((taken) => expect(taken).toEqual([1]));
  }));

test('a task that is never completed is a deadlock', async () => {
  const main = async (rank) => {
    const stealer = new TaskStealer(rank, { task: codec.u32 });
    stealer.add(0, { penalty: Infinity });
    await Promise.all([stealer.remove(), stealer.quiesce()]);
  };
  await expect(simulate(main)).rejects.toThrow(/waits for quiesce\(\) of Snapshot of TaskStealer\(u32\)/);
});

test('as many bodies are under way as concurrency allows, and a limit that is not reached costs nothing', () =>
  forAll(
    schedules(3),
    fc.integer({ min: 1, max: 9 }),
    fc.constantFrom(1, 4, 2 ** 50),
    async (options, count, concurrency) => {
      const main = async (rank) => {
        const tasks = new TaskStealer(rank, { task: codec.none });
        const wanted = Math.min(count, concurrency);
        const began = new Counter(rank);
        let [running, peak] = [0, 0];
        range(count).forEach(() => tasks.add(undefined, { penalty: Infinity }));
        const body = async () => {
          peak = Math.max(peak, ++running);
          began.add(1);
          await began.wait(wanted);
          running--;
        };
        await tasks.run(body, { concurrency });
        expect([peak, began.value]).toEqual([wanted, count]);
        expect(rank.statistics.suspensions).toBeLessThan(200);
      };
      await simulate(main, options);
    },
  ));

test('a stop from any rank ends a run without end, and the next run has all of its own tasks and no others', () =>
  forAll(
    schedules(),
    balancing,
    fc.nat(300),
    fc.integer({ min: 1, max: 5 }),
    async (schedule, optionsOf, limit, every) => {
      let started = 0;
      const seen = [];
      await simulate(async (rank) => {
        const tasks = new TaskStealer(rank, { task: codec.u32, ...optionsOf(rank) });
        const grow = () => (tasks.add(1000), tasks.add(1000, { priority: 1 }));
        tasks.stop();
        tasks.add(1000);
        await tasks.run(
          () => {
            if (started++ === limit) tasks.stop();
            return started % every === 0 ? rank.yield().then(grow) : grow();
          },
          { concurrency: 2 },
        );
        tasks.stop();
        if (rank.id === 0) range(50).forEach((task) => tasks.add(task));
        await tasks.run((task) => seen.push(task));
      }, schedule);
      expect(ascending(seen)).toEqual(range(50));
    },
  ));

test('a timer that stops a run about when it ends does not stop the next', () =>
  forAll(schedules(4), fc.double({ min: 0, max: 4, noNaN: true }), async (schedule, delay) => {
    const seen = [];
    const main = async (rank) => {
      const tasks = new TaskStealer(rank, { task: codec.u32 });
      const timer = setTimeout(() => tasks.stop(), delay);
      await tasks.run(() => {});
      clearTimeout(timer);
      tasks.add(rank.id);
      await tasks.run(async (task) => (await rank.yield(), seen.push(task)));
    };
    await simulate(main, { ...schedule, clock: 'virtual' });
    expect(ascending(seen)).toEqual(range(schedule.ranks));
  }));

test('the deadlock of a body that awaits its children names its cause, and forkJoin', () =>
  forAll(schedules(3), async (schedule) => {
    const main = (rank) => {
      const tasks = new TaskStealer(rank, { task: codec.u32 });
      if (rank.id === 0) tasks.add(0);
      return tasks.run((depth) => new Promise(() => range(2).forEach(() => tasks.add(depth + 1))));
    };
    const { name, message } = await rejection(simulate(main, schedule));
    expect(name).toBe('DeadlockError');
    expect(message).toMatch(
      /task\(s\) of TaskStealer\(u32\) #0 cannot start, since its concurrency is 1 .* use forkJoin/,
    );
  }));
