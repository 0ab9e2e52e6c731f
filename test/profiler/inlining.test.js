import { expect, test } from 'vitest';
import { uninliner } from '../../dist/profiler/recording/inlining.js';
import { range } from '../support/schedules.js';

const node = (id, url, [firstLine, lastLine], ticks, children = []) => [
  id,
  {
    id,
    callFrame: { url, lineNumber: firstLine - 1, lastLine },
    positionTicks: Object.entries(ticks).map(([line, count]) => ({ line: Number(line), ticks: count })),
    children,
  },
];

/** How many of 100 samples in the caller, which has 90 on line 33 and 10 on line 31, go to the callee. */
function handedBack(...callee) {
  const running = uninliner(
    new Map([node(1, 'a.js', [30, 40], { 31: 10, 33: 90 }, [2]), node(2, ...callee)]),
    ({ lastLine }) => lastLine,
  );
  return range(100).filter(() => running(1) === 2).length;
}

test('inlined code goes back to a callee in another file whose lines overlap the caller’s', () =>
  expect(handedBack('b.js', [10, 35], { 33: 2 })).toBe(90));

test('but not to one that was never seen on those lines', () =>
  expect(handedBack('b.js', [10, 35], { 12: 2 })).toBe(0));

test('in one file, the innermost function around a line has it', () => {
  expect(handedBack('a.js', [32, 33], {})).toBe(90);
  expect(handedBack('a.js', [31, 32], {})).toBe(10);
  expect(handedBack('a.js', [10, 50], { 33: 2 })).toBe(0);
});
