import { expect, test } from 'vitest';
import { OUTSIDE } from '../../dist/profiler/recording/detail.js';
import { withoutWork } from '../../dist/profiler/recording/sleeps.js';

const RANK = 3;

test.each([
  ['program', ~OUTSIDE.indexOf('timer')],
  ['gc', RANK],
])('a sample of %s cuts a wait for a rank, and what ended the first piece is %i', (kind, cause) => {
  const samples = {
    frames: [{ kind: 'idle' }, { kind }],
    stacks: [0, 1].map((frame) => ({ caller: -1, frame })),
    times: [48, 50, 52],
    taken: [0, 1, 0],
  };
  expect(withoutWork([{ start: 0, end: 100, cause: RANK, site: 0, isLast: true }], samples)).toMatchObject([
    { start: 0, end: 48, cause },
    { start: 50, end: 100, cause: RANK },
  ]);
});
