import fc from 'fast-check';
import { codec, Snapshot } from 'multipol';
import { simulate } from 'multipol/testing';
import { describe, expect, test } from 'vitest';
import { forAll, range, schedules, sum } from '../support/schedules.js';

/** A message names the rank it goes to and the messages that its handler sends. */
const { cascade } = fc.letrec((tie) => ({
  cascade: fc.record({
    to: fc.nat(),
    style: fc.nat(3),
    next: fc.oneof(
      { maxDepth: 7 },
      fc.constant([]),
      fc.array(tie('cascade'), { minLength: 1, maxLength: 2 }),
    ),
  }),
}));
const sizeOf = ({ next }) => 1 + next.map(sizeOf).reduce(sum, 0);

describe.each(['rank', 'snapshot'])('the sync of a %s', (whose) => {
  const prepare = (rank) => {
    const snapshot = whose === 'snapshot' ? new Snapshot(rank) : undefined;
    return { snapshot, sync: () => (snapshot ?? rank).sync() };
  };

  test('ends only after whole cascades, of plain, scheduled and async handlers', () =>
    forAll(schedules(), fc.array(cascade, { minLength: 1, maxLength: 3 }), async (options, rounds) => {
      const handled = rounds.map(() => 0);
      await simulate(async (rank) => {
        const { snapshot, sync } = prepare(rank);
        const send = (round, node) => handlers[node.style].send(node.to % rank.size, [round, node]);
        const handle = ([round, node]) => {
          handled[round]++;
          for (const child of node.next) send(round, child);
        };
        const handlers = [
          rank.handler(codec.any, handle, { snapshot }),
          rank.handler(codec.any, handle, { snapshot, priority: 1 }),
          rank.handler(codec.any, handle, { snapshot, scheduler: 'preemptive' }),
          rank.handler(
            codec.any,
            async (message) => handle(await rank.forEach(50, () => {}).then(() => message)),
            { snapshot },
          ),
        ];
        for (const [round, root] of rounds.entries()) {
          send(round, root);
          await sync();
          expect(handled[round]).toBe(rank.size * sizeOf(root));
        }
      }, options);
    }));

  test('does not end while one message hops on and on', () =>
    forAll(schedules(), async (options) => {
      let arrived = false;
      await simulate(async (rank) => {
        const { snapshot, sync } = prepare(rank);
        const move = (left) => {
          arrived = left === 0;
          if (left % 3 === 1) noise.send(left % rank.size, 0);
          if (left > 0) hop.send((left * 5) % rank.size, left - 1);
        };
        const hop = rank.handler(codec.u32, move, { snapshot });
        const noise = rank.handler(codec.u32, () => {}, { snapshot });
        if (rank.id === 0) hop.send(0, 60);
        await sync();
        expect(arrived).toBe(true);
      }, options);
    }));

  test('keeps the phases apart, for more phases than a tag can count', () =>
    forAll(schedules(4), async (options) => {
      await simulate(async (rank) => {
        const { snapshot, sync } = prepare(rank);
        let phase = 0;
        const handler = rank.handler(codec.u32, (sentIn) => expect(sentIn).toBe(phase), { snapshot });
        for (; phase < 70; phase++) {
          for (const to of range(rank.size)) handler.send(to, phase);
          await sync();
        }
      }, options);
    }));

  test(
    'ends although other threads never stop sending, and may overlap with another',
    { tags: ['slow'] },
    () =>
      forAll(schedules(4), async (options) => {
        const received = range(options.ranks).map(() => 0);
        await simulate(
          async (rank) => {
            const { snapshot, sync } = prepare(rank);
            const count = rank.handler(codec.u32, (origin) => received[origin]++, { snapshot });
            const relay = rank.handler(codec.none, (_, from) => count.send(0, from), { snapshot });
            let sent = 0;
            let stop = false;
            const sender = rank.spawn(async () => {
              for (; !stop; await rank.drain()) relay.send(sent++ % rank.size);
            });
            const check = async () => {
              await rank.forEach(20, () => {});
              const before = sent;
              await sync();
              expect(received[rank.id]).toBeGreaterThanOrEqual(before);
            };
            await Promise.all([check(), check()]);
            stop = true;
            await sender;
          },
          { ...options, backlogLimit: 2 ** 16, channelBytes: 256 },
        );
      }),
  );
});

test('a frozen snapshot is consistent under concurrent mutators', () =>
  forAll(schedules(5), async (options) => {
    await simulate(
      async (rank) => {
        const snapshot = new Snapshot(rank);
        let balance = 100;
        let changes = 0;
        const deposit = rank.handler(
          codec.u32,
          (hops) => (hops > 0 ? deposit.send((rank.id + 1) % rank.size, hops - 1) : (balance++, changes++)),
          { snapshot },
        );
        const touch = rank.handler(codec.none, () => changes++, { snapshot });
        const read = rank.procedure(codec.none, codec.i32, () => balance);
        let stop = false;
        const transfer = async (hops) => {
          balance--;
          if (hops === 2) await rank.yield();
          deposit.send(hops % rank.size, hops);
        };
        const threads = [0, 1, 2].map((hops) =>
          rank.spawn(async () => {
            for (; !stop; await rank.drain()) await snapshot.mutate(() => transfer(hops));
          }),
        );

        for (let round = 0; round < 3; round++) {
          await rank.forEach(30, () => {});
          await snapshot.freeze();
          const before = changes;
          touch.send((rank.id + 1) % rank.size);
          const balances = await Promise.all(range(rank.size).map((from) => read.call(from)));
          expect([balances.reduce(sum), changes, snapshot.frozen]).toEqual([100 * rank.size, before, true]);
          await snapshot.unfreeze();
          await snapshot.sync();
          expect(changes).toBeGreaterThan(before);
        }
        stop = true;
        await Promise.all(threads);
      },
      { ...options, backlogLimit: 2 ** 16, channelBytes: 256 },
    );
  }));

test('unfreeze needs a freeze, and a forgotten one is reported', async () => {
  await expect(simulate((rank) => new Snapshot(rank).unfreeze())).rejects.toThrow(/must follow/);
  const main = async (rank) => {
    const snapshot = new Snapshot(rank);
    const handler = rank.handler(codec.none, () => {}, { snapshot });
    await snapshot.freeze();
    handler.send(0);
  };
  await expect(simulate(main)).rejects.toThrow(/wait for handler\(none\) #1, which is frozen/);
});
