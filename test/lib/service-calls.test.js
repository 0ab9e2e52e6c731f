import fc from 'fast-check';
import { codec, Counter, DeadlockError, HashSet, RankError, serve, start, TaskStealer } from 'multipol';
import { start as startSimulated } from 'multipol/testing';
import { describe, expect, test } from 'vitest';
import main from '../programs/service.js';
import { forAll, range, rejection, schedules } from '../support/schedules.js';

const PROGRAM = new URL('../programs/service.js', import.meta.url);
const starters = {
  threads: (options) => start(PROGRAM, { ranks: 2, ...options }),
  simulated: (options) => startSimulated(main, options),
};

test('a call whose signal aborts rejects, and has run on all ranks if it had begun, and otherwise on none', () =>
  forAll(
    schedules(4),
    fc.array(fc.constantFrom('no signal', 'kept', 'before', 'at once', 'when it runs', 'when the last runs')),
    async (schedule, fates) => {
      const controllers = fates.map(() => new AbortController());
      const ran = range(schedule.ranks).map(() => []);
      const service = await startSimulated(
        (rank) =>
          serve(rank, async ({ numbers: [i] }) => {
            ran[rank.id].push(i);
            if (fates[i] === 'when it runs') controllers[i].abort(i);
            if (fates[i + 1] === 'when the last runs') controllers[i + 1].abort(i + 1);
            return rank.allReduce(i, Math.max);
          }),
        { ...schedule, check: true },
      );
      const input = { numbers: new Uint32Array(1) };
      const outcomes = Promise.allSettled(
        fates.map((fate, i) => {
          input.numbers[0] = i;
          if (fate === 'before') controllers[i].abort(i);
          const call = service.call(
            input,
            fate === 'no signal' ? undefined : { signal: controllers[i].signal },
          );
          if (fate === 'at once') controllers[i].abort(i);
          return call;
        }),
      );
      await service.close();

      const runs = [];
      const expected = fates.map((fate, i) => {
        const isDropped =
          fate === 'before' ||
          (fate === 'at once' && i > 0) ||
          (fate === 'when the last runs' && runs.includes(i - 1));
        if (!isDropped) runs.push(i);
        return isDropped || fate === 'at once' || fate === 'when it runs'
          ? { status: 'rejected', reason: i }
          : { status: 'fulfilled', value: Array(schedule.ranks).fill(i) };
      });
      expect([await outcomes, ran]).toEqual([expected, ran.map(() => runs)]);
    },
  ));

describe.each(Object.keys(starters))('%s', (kind) => {
  const open = starters[kind];

  test('call refuses options that it does not know, and can still be given to map', async () => {
    const service = await open();
    expect((await rejection(service.call(['echo'], { sginal: 1 }))).message).toContain('no option');
    expect((await rejection(service.call(['echo'], { signal: 1 }))).message).toContain('an AbortSignal');
    expect(await Promise.all([['echo', 1]].map(service.call))).toEqual([[1, 1]]);
    await service.close();
  });

  test('close tells of a failure in a call that was abandoned', async () => {
    const [service, controller] = [await open(), new AbortController()];
    const call = service.call(['throw'], { signal: controller.signal });
    controller.abort('gone');
    expect([await rejection(call), (await rejection(service.close())).cause.message]).toEqual([
      'gone',
      'planted',
    ]);
  });

  test('answers that cannot be moved are copied, and a Buffer stays one beside anything', async () => {
    const service = await open();
    for (let time = 0; time < 2; time++)
      expect((await service.call(['unmovable']))[0].map(({ length }) => length)).toEqual([0, 65_536, 8, 3]);
    for (const other of [new SharedArrayBuffer(4), new Blob(['x'])]) {
      const [{ inner }] = await service.call(['echo', { inner: new Map([[1, Buffer.from('hi')]]), other }]);
      expect(inner.get(1).toString()).toBe('hi');
    }
    await service.close();
  });

  test('a Blob arrives as one', async () => {
    const service = await open();
    const [{ blob }] = await service.call(['echo', { blob: new Blob(['text']), empty: {} }]);
    expect(await blob.text()).toBe('text');
    await service.close();
  });

  test("with onThrow: 'reject', a throw or a bad answer rejects only its call", async () => {
    const service = await open({ args: ['reject'] });
    const calls = [['add', 1], ['throw'], ['uncopyable'], ['add', 1]].map((call) => service.call(call));
    const [first, thrown, bad, last] = await Promise.allSettled(calls);
    expect([first.value, last.value]).toEqual([
      [2, 2],
      [4, 4],
    ]);
    expect(thrown.reason).toBeInstanceOf(RankError);
    expect(thrown.reason).toMatchObject({ rank: 1, cause: expect.any(RangeError) });
    expect(bad.reason.message).toContain('must be data that can be copied');
    await service.close();
  });
});

describe("with onThrow: 'reject'", () => {
  const timers = [];
  const open = (prepare, schedule) =>
    startSimulated((rank) => serve(rank, prepare(rank), { onThrow: 'reject' }), schedule);

  test('the service goes on exactly when all ranks stop after as many collectives', () =>
    forAll(
      schedules(4),
      fc.array(
        fc.array(fc.constantFrom(0, 1, 3, 3, 3, 'never', 'never', 'never'), { minLength: 4, maxLength: 4 }),
        { maxLength: 5 },
      ),
      async (schedule, calls) => {
        const service = await open((rank) => {
          const set = new HashSet(rank, { key: codec.u32 });
          // A timer keeps the watchdog from ever calling the ranks stuck.
          timers.push(setInterval(() => {}, 1000));
          return async (stops) => {
            for (const [i, step] of [
              () => set.size(),
              () => rank.barrier(),
              () => rank.sync(),
              () => {},
            ].entries()) {
              if (stops[rank.id] === i) throw new Error(`planted on ${rank.id}`);
              await step();
            }
            return rank.id;
          };
        }, schedule);
        let hasEnded = false;
        for (const all of calls) {
          const stops = all.slice(0, schedule.ranks);
          const outcome = await service.call(stops).catch((error) => error.cause.message);
          hasEnded ||= new Set(stops.map((stop) => (stop === 'never' ? 3 : stop))).size > 1;
          const first = stops.findIndex((stop) => stop !== 'never');
          if (hasEnded) expect(outcome).toContain('planted');
          else expect(outcome).toEqual(first < 0 ? range(schedule.ranks) : `planted on ${first}`);
        }
        const isAlive = await service.call([]).then(Boolean, () => false);
        await service.close();
        timers.splice(0).forEach(clearInterval);
        expect(isAlive).toBe(!hasEnded);
      },
    ));

  const planted = () => Promise.reject(new Error('planted'));
  test.each([
    [
      'a freeze',
      (rank, set = new HashSet(rank, { key: codec.u32 })) =>
        () =>
          set.freeze().then(planted),
    ],
    [
      'a stealer',
      (rank, tasks = new TaskStealer(rank, { task: codec.none })) =>
        () => (tasks.add(), tasks.run(planted)),
    ],
    ['a loop', (rank) => () => Promise.all([rank.forEach(1e9, () => {}), planted()])],
    [
      'an object that one rank lacks',
      (rank) => () => (rank.id === 0 ? planted() : void rank.handler(codec.none, () => {})),
    ],
  ])('a throw that leaves %s behind ends it', async (_, prepare) => {
    const service = await open(prepare);
    const error = await rejection(service.call());
    expect(error.cause.message).toBe('planted');
    expect(await rejection(service.call())).toBe(error);
  });

  test('a rank that waits for the one that has thrown is in a deadlock, whose report has the error', async () => {
    const service = await open((rank) => () => (rank.id === 0 ? planted() : new Counter(rank).wait(1)));
    const error = await rejection(service.call());
    expect([error instanceof DeadlockError, error.message]).toEqual([
      true,
      expect.stringContaining('planted'),
    ]);
  });
});
