import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import * as rounds from '../programs/checkpointed-rounds.js';
import * as search from '../programs/checkpointed.js';
import { runUntilKilled } from '../support/kills.js';
import { hasMpi, LAUNCHERS } from '../support/launchers.js';

/** Each program, with its size and the answer for that. */
const PROGRAMS = [
  ['checkpointed.js', 2000, search.expected],
  ['checkpointed-rounds.js', 150, rounds.expected],
];

/** Kills a checkpointed program at random moments, on any transport, kernels and number of ranks, and checks every answer that it comes to. */
async function killProgram([program, nodes, expected], count, seed) {
  const launchers = Object.keys(LAUNCHERS)
    .filter(hasMpi)
    .map((name) => LAUNCHERS[name]);
  const plans = fc.record({
    ranks: fc.integer({ min: 1, max: 4 }),
    launcher: fc.constantFrom(undefined, undefined, undefined, undefined, ...launchers),
    kernels: fc.constantFrom('wasm', 'js'),
    milliseconds: fc.nat(400),
  });
  const folder = mkdtempSync(join(tmpdir(), 'multipol-kills-'));
  let [killed, finished] = [0, 0];
  for (const plan of fc.sample(plans, { numRuns: 10 * count, seed, unbiased: true })) {
    const isLast = killed === count;
    const totals = await runUntilKilled({
      ...plan,
      folder,
      program,
      nodes,
      ...(isLast && { milliseconds: undefined }),
    });
    if (totals === undefined) killed++;
    else {
      assert.deepEqual(totals, expected(nodes), `after ${killed} kills, in ${folder}`);
      finished++;
      rmSync(folder, { recursive: true });
    }
    if (isLast) break;
  }
  console.log(`kills: ${killed} of ${program}, and all ${finished} runs that ended had the exact answer`);
}

export async function kills({ kills: count, seed }) {
  for (const program of PROGRAMS) await killProgram(program, Math.ceil(count / PROGRAMS.length), seed);
}
