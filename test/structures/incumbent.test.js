import { cpSync } from 'node:fs';
import fc from 'fast-check';
import { codec, Incumbent } from 'multipol';
import { loadCheckpoint, saveCheckpoint } from 'multipol/io';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { root, scratchFolder } from '../support/commands.js';
import { forAll, range, schedules } from '../support/schedules.js';

const folder = scratchFolder();
const solution = codec.array(codec.u32);
const values = fc.oneof(fc.integer({ min: -20, max: 20 }), fc.double({ noNaN: true }));
const offers = fc.array(fc.record({ by: fc.nat(), value: values, pauses: fc.boolean() }), { maxLength: 30 });

test('the end is the true best, and a bound is an offered value that never gets worse', () =>
  forAll(
    schedules(),
    fc.constantFrom('min', 'max'),
    fc.array(offers, { maxLength: 3 }),
    async (schedule, goal, rounds) => {
      const [better, none] = [Math[goal], Math[goal]()];
      const all = rounds.flat();
      await simulate(async (rank) => {
        const incumbent = new Incumbent(rank, { goal, solution });
        const scratch = [0];
        let [last, made] = [none, []];
        const look = (own = none) => {
          const { bound } = incumbent;
          expect(bound === better(bound, last, own)).toBe(true);
          expect([none, ...all.map(({ value }) => value)]).toContain((last = bound));
        };
        for (const round of rounds) {
          for (const offer of round.filter(({ by }) => by % rank.size === rank.id)) {
            scratch[0] = all.indexOf(offer);
            incumbent.offer(offer.value, scratch);
            look(offer.value);
            if (offer.pauses) await rank.yield();
          }
          scratch[0] = 999;
          made = [...made, ...round];
          const best = await incumbent.best();
          if (made.length === 0) expect(best).toBeUndefined();
          else {
            expect(best.value === better(...made.map(({ value }) => value))).toBe(true);
            expect(all[best.solution[0]].value).toBe(best.value);
            look(best.value);
          }
        }
        incumbent.dispose();
      }, schedule);
    },
  ));

test('an offer counts although a later and better one, from a rank that has called best, was seen first', async () => {
  const main = async (rank) => {
    const incumbent = new Incumbent(rank, { goal: 'min' });
    if (rank.id === 1) {
      while (incumbent.bound > 1) await rank.yield();
      incumbent.offer(5);
    }
    const best = incumbent.best();
    if (rank.id === 0) incumbent.offer(1);
    return [(await best).value, (await incumbent.best()).value];
  };
  for (const seed of range(4))
    expect(await simulate(main, { ranks: 2, seed })).toEqual([
      [5, 1],
      [5, 1],
    ]);
});

test('the simulator shows an offer at once on odd seeds, and late on even ones', async () => {
  const boundsOn = async (seed) => {
    const incumbents = [];
    const main = async (rank) => {
      incumbents.push(new Incumbent(rank, { goal: 'max' }));
      await rank.barrier();
      if (rank.id > 0) return undefined;
      incumbents[0].offer(3);
      return incumbents[1].bound;
    };
    return (await simulate(main, { ranks: 2, seed }))[0];
  };
  expect([await boundsOn(1), await boundsOn(2)]).toEqual([3, -Infinity]);
});

test('a long run of better offers sends far fewer messages', async () => {
  const main = async (rank) => {
    const incumbent = new Incumbent(rank, { goal: 'max' });
    for (let i = 0; i < 10_000; i++) incumbent.offer(i);
    await incumbent.best();
    return rank.statistics.messagesSent;
  };
  const network = { latency: 1e-5, bandwidth: 1e9 };
  for (const sent of await simulate(main, { ranks: 2, network })) expect(sent).toBeLessThan(100);
});

const loading = (path) => async (rank) => {
  const shortest = new Incumbent(rank, { goal: 'min', solution });
  await loadCheckpoint(rank, path, { shortest });
  return [shortest.bound, await shortest.best()];
};

test('a checkpoint keeps the best, for any number of ranks', async () => {
  const path = `${folder.path}/saved`;
  const save = async (rank) => {
    const shortest = new Incumbent(rank, { goal: 'min', solution });
    if (rank.id > 0) shortest.offer(10 - rank.id / 2, [rank.id, 7]);
    await saveCheckpoint(rank, path, { shortest });
  };
  await simulate(save, { ranks: 4 });
  for (const [ranks, seed] of [
    [1, 0],
    [3, 1],
    [5, 2],
  ])
    expect(await simulate(loading(path), { ranks, seed })).toEqual(
      Array(ranks).fill([8.5, { value: 8.5, solution: [3, 7] }]),
    );
});

test('the stored checkpoint of format 1 loads whole', async () => {
  const path = `${folder.path}/stored`;
  cpSync(`${root}/test/stored/checkpoint-1-incumbent`, path, { recursive: true });
  expect(await simulate(loading(path), { ranks: 3 })).toEqual(
    Array(3).fill([-0.5, { value: -0.5, solution: [1, 2, 3] }]),
  );
});

test('a mistake is named, and leaves the best as it was', () =>
  simulate(async (rank) => {
    expect(() => new Incumbent(rank, {})).toThrow("goal is 'min' or 'max', not undefined");
    expect(() => new Incumbent(rank, { goal: 'min' }).offer(1, [1])).toThrow('keeps only values');
    const incumbent = new Incumbent(rank, { goal: 'min', solution });
    incumbent.offer(2, [2]);
    for (const value of [NaN, '1', 1n]) expect(() => incumbent.offer(value, [])).toThrow('must be a number');
    expect(() => incumbent.offer(1, [-1])).toThrow('does not fit u32');
    expect([incumbent.bound, await incumbent.best()]).toEqual([2, { value: 2, solution: [2] }]);
    incumbent.dispose();
    expect(() => incumbent.offer(0, [])).toThrow('disposed of');
  }));
