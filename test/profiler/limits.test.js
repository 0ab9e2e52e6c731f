import fc from 'fast-check';
import { expect, test } from 'vitest';
import { History } from '../../dist/profiler/scaling/history.js';
import { limitsOf } from '../../dist/profiler/scaling/limits.js';
import { range, total } from '../support/schedules.js';

/**
 * Ranks that work for the given milliseconds in each step, on the line whose number is the step's, and then meet. The last to come tells the
 * others, which takes `latency`.
 */
function historyOf(steps, latency) {
  const frames = steps.map((_, step) => ({ kind: 'program', name: 'f', file: 'a.ts', line: step + 1 }));
  const ranks = steps[0].map(() => ({ pauses: [], times: [], taken: [], at: 0 }));
  steps.forEach((works, step) => {
    const ends = ranks.map(({ at }, id) => at + works[id]);
    const last = ends.indexOf(Math.max(...ends));
    ranks.forEach((rank, id) => {
      for (const i of range(works[id])) (rank.times.push(rank.at + i + 0.5), rank.taken.push(step));
      rank.at = ends[last] + (id === last ? 0 : latency);
      if (rank.at > ends[id]) rank.pauses.push([ends[id], rank.at, last, ends[last], 0]);
    });
  });
  return new History(
    ranks.map(({ pauses, times, taken, at }) => ({
      end: at,
      idleness: {
        total: total(pauses.map(([start, end]) => end - start)),
        pauses: Float64Array.from(pauses.flat()),
        fullAt: Infinity,
      },
      samples: { frames, stacks: frames.map((_, frame) => ({ caller: -1, frame })), times, taken },
      ...{ sites: [{ category: 'barrier', file: 'a.ts', line: 99 }], keys: [], structures: [], helped: 0 },
    })),
  );
}

const alone = (steps) =>
  historyOf(
    steps.map((works) => [total(works)]),
    0,
  );

test('the limits and a share of the work add up to the time', () =>
  fc.assert(
    fc.property(
      fc.integer({ min: 2, max: 6 }).chain((ranks) =>
        fc.array(fc.array(fc.integer({ min: 1, max: 30 }), { minLength: ranks, maxLength: ranks }), {
          minLength: 1,
          maxLength: 6,
        }),
      ),
      fc.integer({ min: 0, max: 5 }),
      (steps, latency) => {
        const history = historyOf(steps, latency);
        const lost = total(limitsOf(history, alone(steps)).map(({ seconds }) => 1000 * seconds));
        expect(lost + total(steps.flat()) / steps[0].length).toBeCloseTo(history.length, 6);
      },
    ),
    { seed: 1 },
  ));

test.each([
  [
    'serial',
    2,
    75,
    [
      [50, 50, 50, 50],
      [100, 0, 0, 0],
    ],
    0,
  ],
  [
    'imbalance',
    1,
    75,
    [
      [150, 50, 50, 50],
      [10, 10, 10, 10],
    ],
    0,
  ],
])('%s work is told by whether the other ranks run its line', (kind, line, lost, steps, latency) =>
  expect(limitsOf(historyOf(steps, latency), alone(steps))[0]).toMatchObject({
    kind,
    line,
    seconds: expect.closeTo(lost / 1000, 9),
  }),
);

test('latency has the line that waited', () => {
  const steps = range(5).map(() => [1, 1]);
  expect(limitsOf(historyOf(steps, 20), alone(steps))[0]).toMatchObject({ kind: 'latency', line: 99 });
});
