import { expect, test } from 'vitest';
import { FiberClock } from '../../dist/profiler/recording/fiber-clock.js';

/** Plays fibers of known lengths, in milliseconds, and gives the time by category and how often the clock was read. */
function play(script) {
  let [now, readings] = [0, 0];
  const clock = new FiberClock(() => (readings++, now), 0);
  script((category, length, count = 1) => {
    for (let i = 0; i < count; i++) {
      clock.started(category);
      now += length;
    }
  });
  clock.stopped();
  return { work: Object.fromEntries(clock.work), readings };
}

test('the short fibers of one category neither hide nor multiply the long ones of another', () => {
  const { work, readings } = play((run) => {
    for (let round = 0; round < 10; round++) {
      run('visit', 0.001, 100_000);
      run('main', 300);
    }
  });
  expect(work.main).toBeCloseTo(3000);
  expect(work.visit / 1000).toBeCloseTo(1, 2);
  expect(readings).toBeLessThan(100_000);
});

test('a rare long fiber counts at most once, wherever it falls', () => {
  const totals = Array.from(
    { length: 200 },
    (_, shift) =>
      play((run) => {
        run('main', 0.001, 5000 + shift);
        run('main', 1000);
      }).work.main,
  );
  expect(Math.max(...totals)).toBeCloseTo(1005, -1);
});

test('fibers that turn long are all timed from soon after', () => {
  const { work } = play((run) => {
    run('main', 0.001, 1_000_000);
    run('main', 1, 2000);
  });
  expect(work.main / 3000).toBeCloseTo(1, 1);
});
