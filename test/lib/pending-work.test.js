import { setImmediate as turn } from 'node:timers/promises';
import fc from 'fast-check';
import { codec, Counter, DeadlockError, launch, Snapshot } from 'multipol';
import { simulate } from 'multipol/testing';
import { describe, expect, test } from 'vitest';
import { forAll, range, rejection, schedules, total } from '../support/schedules.js';
import { gated } from '../programs/gated.js';

const backlogLimit = 400_000;
const small = { backlogLimit, channelBytes: 1024, aggregation: 200 };
const few = { numRuns: 8 };

/** Waits for an operation in a thread whose scheduler does not let it go on for a minute. */
function resumingLate(rank, operation) {
  const fibers = [];
  let isHolding = false;
  const scheduler = {
    deposit: (fiber) => fibers.push(fiber),
    select: () => (isHolding ? undefined : fibers.shift()),
  };
  const body = () => {
    isHolding = true;
    setTimeout(() => (isHolding = false), 60_000);
    return operation();
  };
  return rank.spawn(body, { scheduler });
}

test.each(['sync', 'unfreeze'])(
  'a rank that comes out of a %s late holds back those that have gone on',
  async (how) => {
    const main = async (rank) => {
      let handled = 0;
      const snapshot = new Snapshot(rank);
      const sink = rank.handler(codec.bytes, () => handled++, { snapshot });
      if (how === 'unfreeze') await snapshot.freeze();
      await (rank.id === 2 ? resumingLate(rank, () => snapshot[how]()) : snapshot[how]());
      if (rank.id === 1) await rank.forEach(5000, () => sink.send(2, new Uint8Array(200)));
      await snapshot.sync();
      return handled;
    };
    expect(await simulate(main, { ...small, ranks: 3, clock: 'virtual' })).toEqual([0, 0, 5000]);
  },
);

describe('work that handlers leave pending holds its senders back', () => {
  test.each(['async', 'promise', 'fifo', 'preemptive', 'procedure'])('%s', (kind) =>
    fc.assert(
      fc.asyncProperty(fc.integer(), fc.integer({ min: 1, max: 3 }), async (seed, ranks) => {
        const count = 2000;
        let [pending, peak, finished] = [0, 0, 0];
        const main = async (rank) => {
          let queue = Promise.resolve();
          const slow = () => {
            peak = Math.max(peak, ++pending);
            return (queue = queue.then(() => turn())).then(() => void (pending--, finished++));
          };
          const fn = kind === 'promise' ? slow : async () => await slow();
          const scheduler = ['fifo', 'preemptive'].includes(kind) ? kind : undefined;
          const { send, call } =
            kind === 'procedure'
              ? rank.procedure(codec.bytes, codec.none, fn)
              : rank.handler(codec.bytes, fn, { scheduler });
          if (rank.id === ranks - 1)
            await rank.forEach(count, () => void (send ?? call)(0, new Uint8Array(200)));
          await rank.sync();
        };
        await simulate(main, { ...small, seed, ranks });
        expect(finished).toBe(count);
        expect(peak).toBeLessThan(count / 4);
      }),
      { numRuns: 3 },
    ),
  );

  test('a long batch becomes fibers only as there is room for them', async () => {
    const count = 900;
    const main = async (rank) => {
      let handled = 0;
      const handler = rank.handler(codec.bytes, async () => void (await turn(), handled++), {
        scheduler: 'fifo',
      });
      // Cheap messages make the receiver take many at a time.
      const cheap = rank.handler(codec.none, () => {});
      if (rank.id === 1) {
        handler.send(0, new Uint8Array(0));
        await rank.sync();
        for (let i = 0; i < 5000; i++) cheap.send(0);
        for (let i = 0; i < count; i++) handler.send(0, new Uint8Array(8));
      } else await rank.sync();
      await rank.sync();
      return handled;
    };
    const network = { latency: 1e-5, bandwidth: 1e9 };
    expect(await simulate(main, { backlogLimit, network })).toEqual([count + 1, 0]);
  });

  test('so do large answers to small requests', () =>
    fc.assert(
      fc.asyncProperty(fc.integer(), async (seed) => {
        let answers = 0;
        const main = async (rank) => {
          const answer = rank.handler(codec.bytes, () => answers++);
          const ask = rank.handler(codec.none, () => answer.send(0, new Uint8Array(2000)));
          if (rank.id === 0) await rank.forEach(600, () => ask.send(1));
        };
        await simulate(main, { backlogLimit, seed, channelBytes: 4096 });
        expect(answers).toBe(600);
      }),
      few,
    ));

  test('and messages wait as bytes, not as fibers, when a scheduled handler multiplies them', async () => {
    const main = async (rank) => {
      let handled = 0;
      const fanOut = (depth) => ++handled && depth > 0 && [0, 1].forEach((to) => visit.send(to, depth - 1));
      const visit = rank.handler(codec.u32, fanOut, { scheduler: 'fifo' });
      if (rank.id === 0) visit.send(0, 14);
      await rank.sync();
      return handled;
    };
    expect(total(await simulate(main, { backlogLimit }))).toBe(2 ** 15 - 1);
  });
});

test('messages that wait for their turn keep their order among all handlers, through syncs and freezes', () =>
  forAll(schedules(3), fc.array(fc.nat(2), { minLength: 60, maxLength: 200 }), async (options, kinds) => {
    const main = async (rank) => {
      const snapshot = new Snapshot(rank);
      const got = range(rank.size).map(() => []);
      const note = (i, from) => void got[from].push(i);
      const sink = rank.handler(codec.bytes, () => {});
      const handlers = [
        note,
        async (i, from) => (note(i, from), await rank.forEach(3, () => rank.yield())),
        (i, from) => (note(i, from), sink.send(from, new Uint8Array(400))),
      ].map((fn) => rank.handler(codec.u32, fn, { snapshot }));
      const half = kinds.length >> 1;
      await rank.forEach(half, (i) => handlers[kinds[i]].send(0, i));
      await snapshot.freeze();
      if (rank.id === 0) expect(got).toEqual(range(rank.size).map(() => range(half)));
      for (let i = half; i < kinds.length; i++) handlers[kinds[i]].send(0, i);
      await snapshot.unfreeze();
      await rank.sync();
      if (rank.id === 0) expect(got).toEqual(range(rank.size).map(() => range(kinds.length)));
    };
    await simulate(main, { ...options, backlogLimit: 100_000 });
  }));

describe('handlers that wait for later messages of the loop that is held back', () => {
  const ways = ['alone', 'beside a timer', 'beside a poller', 'beside other calls'];

  test.each(ways)('finish %s', async (way) =>
    expect(await simulate((rank) => gated(rank, 2500, way), { backlogLimit: 3e6 })).toEqual([2500, 0]),
  );

  async function finishOnThreads(way) {
    const program = new URL('../programs/gated.js', import.meta.url);
    expect(await launch(program, { ranks: 2, args: ['50000', way] })).toEqual([50_000, 0]);
  }
  test('finish on threads alone', () => finishOnThreads('alone'));
  test('finish on threads beside a timer', { tags: ['slow'] }, () => finishOnThreads('beside a timer'));

  test('are a deadlock if those never come', async () => {
    const main = async (rank) => {
      const never = new Counter(rank);
      const handler = rank.handler(codec.none, async () => await never.wait(1));
      await rank.forEach(rank.id * 400, () => handler.send(0));
    };
    const error = await rejection(simulate(main, { backlogLimit }));
    expect(error).toBeInstanceOf(DeadlockError);
    expect(error.message).toContain('(400 times)');
  });
});

describe('past the limit, the error names the handler at fault and its cure', () => {
  const message = async (main) => (await rejection(simulate(main, small))).message;

  test('calls that never get fewer', async () =>
    expect(await message((rank) => gated(rank, 5000, 'alone'))).toMatch(
      /calls of handler\(u32\) "gated" that have not finished.*store its message and return/,
    ));

  test.each([
    [{}, /sent by handler\(u32\) "visit".*TaskStealer/],
    [{ priority: 1 }, /scheduler of handler\(u32\) "visit".*Leave out its scheduler and priority/],
    [{ scheduler: 'fifo' }, /(sent by|wait for) handler\(u32\) "visit".*TaskStealer/],
  ])('a handler with %j that multiplies messages', async (options, pattern) => {
    const main = (rank) => {
      const innocent = rank.handler(codec.u32, () => {});
      const multiply = () => range(200).forEach(() => visit.send(rank.id, 0));
      const visit = rank.handler(codec.u32, multiply, { ...options, name: 'visit' });
      innocent.send(0, 0);
      visit.send(rank.id, 0);
    };
    expect(await message(main)).toMatch(pattern);
  });
});
