import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { root, vitest } from './vitest.js';

const ARGS = ['test/structures', '--tagsFilter=!slow', '--testTimeout=600000', '--reporter=dot'];

/** How long each property gets in a round. A round starts cold and repeats the other tests, so long ones get through more. */
const secondsFor = (schedules) => Math.min(20, Math.max(2, schedules / 10_000));

/** Runs the structures' properties, round after round, until they have held on `count` schedules in all. The two kinds of kernel take turns. */
export function schedules({ schedules: count, seed }) {
  const folder = mkdtempSync(join(tmpdir(), 'multipol-schedules-'));
  const log = join(folder, 'log');
  try {
    for (let round = 0, total = 0; total < count || round < 2; round++) {
      const env = {
        SOAK_LOG: log,
        SOAK_SECONDS: secondsFor(count - total),
        SEED: seed + round,
        MULTIPOL_KERNELS: round % 2 === 0 ? 'wasm' : 'js',
      };
      const { status } = vitest(root, ARGS, env, { stdio: 'inherit' });
      assert.equal(status, 0, `a property failed, with seed ${env.SEED} and ${env.MULTIPOL_KERNELS} kernels`);
      const held = new Map();
      for (const [name, runs] of readFileSync(log, 'utf8').trim().split('\n').map(JSON.parse))
        held.set(name, (held.get(name) ?? 0) + runs);
      total = [...held.values()].reduce((a, b) => a + b);
      console.log(
        `schedules: ${held.size} properties held on ${total}, each on ${Math.min(...held.values())} or more`,
      );
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}
