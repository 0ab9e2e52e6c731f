import fc from 'fast-check';
import { codec, DisjointSets } from 'multipol';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { kernelKinds, withKernels } from '../support/kernels.js';
import { forAll, range, rejection, schedules } from '../support/schedules.js';

/** Gives all elements of the two sets the lower label. */
function unite(labels, a, b) {
  const [low, high] = [Math.min(labels[a], labels[b]), Math.max(labels[a], labels[b])];
  return labels.map((label) => (label === high ? low : label));
}

const pairs = fc.array(fc.tuple(fc.nat(59), fc.nat(59), fc.nat(7)), { maxLength: 40, size: 'max' });

test('labels are the least elements of the sets, after any unions from any ranks', () =>
  forAll(schedules(8), kernelKinds, fc.array(pairs, { maxLength: 3 }), async (schedule, kind, rounds) => {
    const main = async (rank) => {
      const sets = new DisjointSets(rank, { elements: 60 });
      let model = range(60);
      for (const round of rounds) {
        model = round.reduce((labels, [a, b]) => unite(labels, a, b), model);
        const own = round.filter(([, , maker]) => maker % rank.size === rank.id);
        if (rank.id % 2 === 0) for (const [a, b] of own) sets.union(a, b);
        else
          sets.unionMany(
            own.map(([a]) => a),
            Uint8Array.from(own, ([, b]) => b),
          );
        const asked = own.map(([a]) => 59 - a);
        expect([...(await sets.labels(asked))]).toEqual(asked.map((element) => model[element]));
        expect((await rank.allGather([...(await sets.labels())])).flat()).toEqual(model);
      }
    };
    await withKernels(kind, () => simulate(main, schedule));
  }));

test('unions that handlers make during labels count in the next', () =>
  forAll(schedules(4), async (schedule) => {
    const main = async (rank) => {
      const sets = new DisjointSets(rank, { elements: 30 });
      const join = rank.handler(codec.u32, (element) => sets.union(element, element + 2));
      for (let element = rank.id; element < 28; element += rank.size)
        join.send((element * 7) % rank.size, element);
      await sets.labels();
      await rank.sync();
      return [...(await sets.labels())];
    };
    expect((await simulate(main, schedule)).flat()).toEqual(range(30).map((element) => element % 2));
  }));

test('chains through more elements than a rank keeps track of are joined whole', async () => {
  const elements = 3_300_000;
  const main = async (rank) => {
    const sets = new DisjointSets(rank, { elements });
    await rank.forEach(rank.id === 0 ? elements - 3 : 0, (i) =>
      sets.union(elements - 1 - i, elements - 4 - i),
    );
    const labels = await sets.labels();
    const asked = new Int32Array(rank.id * 600_000).map((_, i) => 5 * i);
    const isRight = (await sets.labels(asked)).every((label, i) => label === asked[i] % 3);
    return [labels.length, isRight && labels.every((label, i) => label === i % 3)];
  };
  expect(await simulate(main, { ranks: 2 })).toEqual(Array(2).fill([elements / 2, true]));
});

test.each([
  [(sets) => sets.union(0, 5), /An element must be a whole number from 0 to 4, not 5/],
  [(sets) => sets.union('1', 0), /not '1'/],
  [(sets) => sets.unionMany([0], [1, 2]), /one length, not of 1 and 2/],
  [(sets) => sets.labels([-1]), /not -1/],
  [(sets) => Promise.all([sets.labels(), sets.labels()]), /before the last one had resolved/],
])('misuse is refused: %s', async (use, message) =>
  expect((await rejection(simulate((rank) => use(new DisjointSets(rank, { elements: 5 }))))).message).toMatch(
    message,
  ),
);
