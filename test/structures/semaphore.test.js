import fc from 'fast-check';
import { codec, GlobalArray, HashTable, Semaphore } from 'multipol';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { forAll, range, schedules, sum } from '../support/schedules.js';

test('holders never have more than the value between them, and all of it comes back', () =>
  forAll(
    schedules(5),
    fc.array(fc.integer({ min: 1, max: 3 }), { maxLength: 6 }),
    async (options, counts) => {
      let held = 0;
      await simulate(async (rank) => {
        const semaphore = new Semaphore(rank, { owner: rank.size - 1, initial: 3 });
        const use = async (count, i) => {
          if (i % 2 === 0 || !(await semaphore.tryWait(count))) await semaphore.wait(count);
          expect((held += count)).toBeLessThanOrEqual(3);
          await rank.forEach(10, () => {});
          held -= count;
          semaphore.post(count);
        };
        await Promise.all(counts.map(use));
        await rank.sync();
        if (rank.id === 0)
          expect([await semaphore.tryWait(4), await semaphore.tryWait(3), await semaphore.tryWait()]).toEqual(
            [false, true, false],
          );
      }, options);
    },
  ));

const postFollowsWrites = fc.asyncProperty(schedules(), fc.nat(3), async (options, owner) => {
  const main = async (rank) => {
    const array = new GlobalArray(rank, { type: Uint32Array, length: 4 });
    const table = new HashTable(rank, {
      key: codec.u32,
      value: codec.u32,
      onDuplicate: sum,
      combine: true,
      owner: () => 3,
    });
    const [ready, seen] = [owner, 0].map((at) => new Semaphore(rank, { owner: at }));
    for (const round of [1, 2, 3]) {
      if (rank.id === 0) {
        array.store(2, round);
        table.insert(0, 1);
        ready.post();
        await seen.wait();
      } else if (rank.id === 1) {
        await ready.wait();
        expect(await Promise.all([array.get(2), table.get(0)])).toEqual([round, round]);
        seen.post();
      }
    }
  };
  await simulate(main, { ...options, ranks: 4 });
});

test('a post comes after the poster’s writes to a third rank, even combined ones', () =>
  fc.assert(postFollowsWrites));

test('a post comes after those writes on many more schedules', { tags: ['slow'] }, () =>
  fc.assert(postFollowsWrites, { numRuns: Math.max(200, Number(process.env.RUNS ?? 0)) }),
);

test('a signalling put is one message, and its data is there when the wait ends', () =>
  forAll(schedules(), async (options) => {
    await simulate(async (rank) => {
      const array = new GlobalArray(rank, { type: Int16Array, length: 3 * rank.size ** 2 });
      const filled = new Semaphore(rank, { array });
      const source = new Int16Array(3).fill(rank.id + 1);
      filled.signallingPut(3 * rank.id, source, 2);
      source.fill(0);
      expect(rank.statistics.messagesSent + rank.statistics.localMessages).toBe(1);
      if (rank.id !== 0) return;
      await filled.wait(2 * rank.size);
      expect([...array.local]).toEqual(range(3 * rank.size).map((i) => Math.floor(i / 3) + 1));
    }, options);
  }));

test('a boolean semaphore saturates, and what has no meaning is an error', async () => {
  await simulate(async (rank) => {
    const array = new GlobalArray(rank, { type: Uint8Array, length: 8, layout: { blockSize: 2 } });
    const flag = new Semaphore(rank, { kind: 'boolean', array });
    flag.post();
    await rank.sync();
    expect(await rank.allReduce(Number(await flag.tryWait()), sum)).toBe(1);
    for (const count of [0, 2, 0.5]) expect(() => flag.post(count)).toThrow(/count for a boolean semaphore/);
    for (const [start, length] of [
      [2, 1],
      [1, 4],
      [7, 2],
    ])
      expect(() => flag.signallingPut(start, new Uint8Array(length))).toThrow(RangeError);
    expect(() => new Semaphore(rank).signallingPut(0, new Uint8Array(1))).toThrow(/array option/);
    void flag.wait();
    expect(() => flag.dispose()).toThrow(/while a thread waits/);
  });
  await expect(simulate((rank) => new Semaphore(rank).post(2 ** 30))).rejects.toThrow(
    /past its greatest value/,
  );
  await expect(simulate((rank) => new Semaphore(rank).wait(2))).rejects.toThrow(
    /waits for 2 from the Semaphore on rank 0/,
  );
});
