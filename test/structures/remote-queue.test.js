import fc from 'fast-check';
import { codec, RemoteQueue } from 'multipol';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { forAll, range, schedules } from '../support/schedules.js';

const item = codec.struct({ from: codec.u32, n: codec.u32 });
const offers = fc.array(fc.record({ to: fc.nat(), tries: fc.boolean(), awaited: fc.boolean() }), {
  maxLength: 30,
  size: 'max',
});

test('what a queue accepts is read once, in each sender’s order, and the capacity holds', () =>
  forAll(schedules(5), fc.integer({ min: 1, max: 4 }), offers, async (options, capacity, list) => {
    const parts = await simulate(async (rank) => {
      const queue = new RemoteQueue(rank, { item, capacity });
      const read = [];
      const reader = rank.spawn(async () => {
        for await (const next of queue)
          await rank.forEach(read.push(next) % 7, () =>
            expect(queue.localSize).toBeLessThanOrEqual(capacity),
          );
      });
      const outcomes = [];
      for (const [n, { to, tries, awaited }] of list.entries()) {
        outcomes.push(queue[tries ? 'tryEnqueue' : 'enqueue'](to % rank.size, { from: rank.id, n }));
        if (awaited) await outcomes[n];
      }
      await Promise.all([queue.close(), reader]);
      return { read, outcomes: await Promise.all(outcomes) };
    }, options);
    parts.forEach(({ read }, owner) =>
      parts.forEach(({ outcomes }, sender) => {
        const accepted = range(list.length).filter(
          (n) => list[n].to % options.ranks === owner && outcomes[n] !== false,
        );
        expect(read.filter(({ from }) => from === sender).map(({ n }) => n)).toEqual(accepted);
      }),
    );
  }));

test('a full queue that nobody reads refuses a try, and blocks nothing else', () =>
  forAll(schedules(), async (options) => {
    await simulate(async (rank) => {
      const [full, other] = [0, 1].map(() => new RemoteQueue(rank, { item: codec.u32, capacity: 1 }));
      const to = (rank.id + 1) % rank.size;
      expect([await full.tryEnqueue(to, 1), await full.tryEnqueue(to, 2)]).toEqual([true, false]);
      const waiting = full.enqueue(to, 3);
      await other.enqueue(to, 4);
      await rank.sync();
      expect([full.peek(), full.localSize, other.tryDequeue(), other.tryDequeue()]).toEqual([
        1,
        1,
        4,
        undefined,
      ]);
      expect([await full.dequeue(), await full.dequeue(), await waiting]).toEqual([1, 3, undefined]);
      await full.close();
      expect(await full.dequeue()).toBeUndefined();
      await expect(full.enqueue(0, 1)).rejects.toThrow(/after close/);
    }, options);
  }));
