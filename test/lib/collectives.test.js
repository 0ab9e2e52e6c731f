import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { forAll, range, schedules } from '../support/schedules.js';

/** Changes its left operand, as users' operators do. */
const append = (left, right) => (left.push(...right), left);

test('collectives agree with a sequential fold on any number of ranks', () =>
  forAll(schedules(90), async (options) => {
    const ids = range(options.ranks);
    const root = Math.abs(options.seed) % options.ranks;
    const results = await simulate(async (rank) => {
      const own = [rank.id];
      const pending = [
        rank.allReduce(own, append),
        rank.scan(own, append),
        rank.allGather(own),
        rank.broadcast(own, root),
      ];
      own.push('changed after the call');
      return Promise.all(pending);
    }, options);
    expect(results).toEqual(ids.map((id) => [ids, range(id + 1), ids.map((other) => [other]), [root]]));
  }));

test('no rank leaves a barrier before all have come', () =>
  forAll(schedules(20), async (options) => {
    let arrivals = 0;
    await simulate(async (rank) => {
      for (const round of [1, 2, 3]) {
        await rank.forEach((rank.id * round * 37) % 200, () => {});
        arrivals++;
        await rank.barrier();
        expect(arrivals).toBeGreaterThanOrEqual(round * rank.size);
      }
    }, options);
  }));

test('a root that is no rank and a value that cannot be sent are refused at the call', () =>
  simulate(async (rank) => {
    await expect(rank.broadcast(1, 2)).rejects.toThrow(/root.*0 to 1, not 2/);
    await expect(rank.allGather(() => {})).rejects.toThrow(/could not be cloned/);
    expect(await rank.broadcast(undefined)).toBeUndefined();
  }));
