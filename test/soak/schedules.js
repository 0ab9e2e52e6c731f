import assert from 'node:assert/strict';
import { root, vitest } from './vitest.js';

/** Runs every structure's properties on many more schedules than the tests do. */
export function schedules({ schedules: count, seed }) {
  const args = ['test/structures', '--maxWorkers=100%', `--testTimeout=${120_000 + 500 * count}`];
  const { status } = vitest(root, args, { RUNS: count, SEED: seed }, { stdio: 'inherit' });
  assert.equal(status, 0, 'a property failed');
  console.log(`schedules: every property held on ${count}`);
}
