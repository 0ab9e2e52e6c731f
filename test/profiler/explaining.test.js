// Runs that are made up, so that the right answer is exact.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { explain } from '../../dist/profiler/explaining/explain.js';
import { timelinesOf } from '../../dist/profiler/explaining/timeline.js';
import { PauseLog } from '../../dist/profiler/recording/pause-log.js';
import { range, total } from '../support/schedules.js';

const NAMES = ['a', 'b', 'c'];

/** In each step every rank runs one function for some milliseconds, and then waits at a barrier. */
function withBarriers(steps) {
  const ranks = steps[0].map(() => ({ times: [], taken: [], pauses: [] }));
  let now = 0;
  for (const step of steps) {
    const longest = Math.max(...step.map(([, length]) => length));
    step.forEach(([which, length], rank) => {
      ranks[rank].times.push(now + length);
      ranks[rank].taken.push(which);
      const cause = step.findIndex(([, other]) => other === longest);
      if (length < longest)
        ranks[rank].pauses.push({ start: now + length, end: now + longest, cause, site: 0, isLast: true });
    });
    now += longest;
  }
  const frames = NAMES.map((name) => ({ name, kind: 'program', file: 'f', line: 1 }));
  const stacks = NAMES.map((_, frame) => ({ caller: -1, frame }));
  const sites = [
    {
      category: 'barrier',
      operation: '',
      file: 'f',
      line: 9,
      count: steps.length,
      overlapping: 0,
      dropped: 0,
    },
  ];
  return timelinesOf(
    ranks.map(({ times, taken, pauses }) => ({
      profile: { seconds: now / 1000, idle: total(pauses.map(({ start, end }) => end - start)) / 1000 },
      detail: {
        origin: 0,
        samples: { frames, stacks, times, taken },
        pauses,
        sites,
        work: [],
        traffic: [],
        keys: [],
        starved: 0,
      },
    })),
  );
}

const programs = (ranks) =>
  fc.array(
    fc.uniqueArray(fc.tuple(fc.nat(2), fc.integer({ min: 1, max: 50 })), {
      minLength: ranks,
      maxLength: ranks,
      selector: ([, length]) => length,
    }),
    { minLength: 1 },
  );
const slowest = (step) => step.reduce((a, b) => (b[1] > a[1] ? b : a));

test('the path has the slowest rank of each step, which is owed the others’ waits', () =>
  fc.assert(
    fc.property(fc.integer({ min: 2, max: 5 }).chain(programs), (steps) => {
      const { path, waits } = explain(withBarriers(steps));
      NAMES.forEach((name, which) =>
        expect(1000 * (path.find((step) => step.name === name)?.seconds ?? 0)).toBeCloseTo(
          total(steps.map(slowest).map(([one, length]) => (one === which ? length : 0))),
        ),
      );
      const owed = (rank) =>
        total(
          steps
            .filter((step) => slowest(step) === step[rank])
            .flatMap((step) => step.map(([, length]) => step[rank][1] - length)),
        );
      expect(waits[0].blame).toEqual(
        range(steps[0].length).map((rank) => expect.closeTo(owed(rank) / 1000, 9)),
      );
    }),
  ));

test('a saving is what the faster program takes less', () =>
  fc.assert(
    fc.property(fc.integer({ min: 2, max: 5 }).chain(programs), (steps) => {
      for (const { name, seconds } of explain(withBarriers(steps)).savings) {
        const faster = steps.map((step) =>
          step.map(([which, length]) => [which, NAMES[which] === name ? length / 2 : length]),
        );
        expect(1000 * seconds).toBeCloseTo(
          total(steps.map((step, i) => slowest(step)[1] - slowest(faster[i])[1])),
        );
      }
    }),
  ));

test('a long run keeps its longest pauses, and the time of the rest', () => {
  const open = [];
  const log = new PauseLog(100, open);
  open.push({ wait: { site: log.begin('call', 0), isMains: true } });
  for (const i of range(50_000)) {
    log.idled(10 * i, 10 * i + (i % 5000 === 0 ? 5 : 0.01), true);
    log.received(1);
  }
  const { pauses, sites } = log.finish(0);
  const lengths = pauses.map(({ start, end }) => end - start);
  expect([pauses.length < 100, lengths.filter((length) => length === 5).length]).toEqual([true, 10]);
  expect(total(lengths) + sites[0].dropped).toBeCloseTo(50 + 499.9);
});
