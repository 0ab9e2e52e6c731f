// Ranks that race for a few slots of a cache, and for a bound, with no pause in which a message could be served.
import assert from 'node:assert/strict';
import { codec, Incumbent, SharedCache } from 'multipol';

const { i32, u16, u32 } = codec;
const ROUNDS = 300_000;

/** The caches, each with a key for a number, a value for that number and a stamp, and the stamp of a value. */
const KINDS = [
  [
    { key: codec.tuple(i32, i32), value: codec.tuple(...Array(12).fill(i32)), entries: 2 },
    (n) => [n & 1, n >> 1],
    (n, stamp) => Array.from({ length: 12 }, (_, i) => stamp + i * n),
    ([stamp]) => stamp,
  ],
  [{ key: u32, value: u32, entries: 1 }, (n) => n, (n, stamp) => 4 * stamp + n, (value) => value >> 2],
  // Fibonacci numbers apart, keys fall into one slot, or two that are neighbours.
  [
    { key: u32, value: u16, entries: 1 },
    (n) => n * 832_040,
    (n, stamp) => 4 * stamp + n,
    (value) => value >> 2,
  ],
];

export default async function main(rank) {
  const foreign = [];
  for (const [options, keyOf, valueOf, stampOf] of KINDS) {
    const cache = new SharedCache(rank, options);
    // Each rank goes on until all have read many values of the others, so they overlap however the system runs them.
    const arrived = Array.from({ length: rank.size }, () => new Incumbent(rank, { goal: 'max' }));
    let seen = 0;
    for (let i = 0; i < ROUNDS || arrived.some(({ bound }) => bound < 1); i++) {
      cache.set(keyOf(i & 3), valueOf(i & 3, (i % 1000) * rank.size + rank.id));
      const n = (i >> 2) & 3;
      const value = cache.get(keyOf(n));
      if (value === undefined) continue;
      assert.deepEqual(value, valueOf(n, stampOf(value)));
      if (stampOf(value) % rank.size !== rank.id && ++seen === 20) arrived[rank.id].offer(1);
    }
    foreign.push(seen >= 20);
  }

  // Both halves of such a float change at every step.
  const valueAt = (step) => step + step / 2 ** 30;
  const incumbent = new Incumbent(rank, { goal: 'max', solution: u32 });
  for (let step = rank.id; step < 50_000; step += rank.size) {
    const before = incumbent.bound;
    incumbent.offer(valueAt(step), step);
    const { bound } = incumbent;
    assert.ok(bound >= before && bound >= valueAt(step) && bound === valueAt(Math.floor(bound)));
  }
  return { foreign, best: (await incumbent.best()).solution };
}
