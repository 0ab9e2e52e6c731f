import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { setTimeout as delay } from 'node:timers/promises';
import fc from 'fast-check';
import { launch } from 'multipol';
import { scenarios } from '../programs/conformance.js';

const CONFORMANCE = new URL('../programs/conformance.js', import.meta.url);
const FAILURES = new URL('../programs/failures.js', import.meta.url);
const FAULTS = {
  'throw while others spin': 'RankError',
  'counter never reached': 'DeadlockError',
  'other root': 'AlignmentError',
};
/** A launch that takes this many milliseconds has hung. */
const PATIENCE = 60_000;

const cores = availableParallelism();
const plans = fc.record({
  ranks: fc.integer({ min: cores + 1, max: cores + 3 }),
  aggregation: fc.constantFrom(undefined, 0, 300),
  channelBytes: fc.constantFrom(undefined, 256, 4096),
  kernels: fc.constantFrom('wasm', 'js'),
  fault: fc.oneof(
    { arbitrary: fc.constant(undefined), weight: 9 },
    { arbitrary: fc.constantFrom(...Object.keys(FAULTS)), weight: 1 },
  ),
});

async function launchOne({ fault, kernels, ...plan }) {
  process.env.MULTIPOL_KERNELS = kernels;
  const options = { ...plan, signal: AbortSignal.timeout(PATIENCE) };
  if (fault) return assert.rejects(launch(FAILURES, { ...options, args: [fault] }), { name: FAULTS[fault] });
  const results = await launch(CONFORMANCE, { ...options, args: ['5000'] });
  const passed = Object.keys(scenarios);
  assert.deepEqual(
    results,
    Array.from({ length: plan.ranks }, (_, id) => ({ id, passed })),
  );
}

/** What the process holds once all is collected. It needs Linux, and `--expose-gc`. */
async function holdings() {
  for (let i = 0; i < 3; i++) await delay(50, globalThis.gc());
  const { heapUsed, arrayBuffers, rss } = process.memoryUsage();
  return {
    threads: readdirSync('/proc/self/task').length,
    files: readdirSync('/proc/self/fd').length,
    heapMiB: Math.round((heapUsed + arrayBuffers) / 2 ** 20),
    residentMiB: Math.round(rss / 2 ** 20),
  };
}

/** Launches again and again in one process, with more ranks than cores, and checks each outcome and what is left behind. */
export async function launches({ launches: count, seed }) {
  let early;
  for (const [i, plan] of fc.sample(plans, { numRuns: count, seed, unbiased: true }).entries()) {
    await launchOne(plan).catch((cause) => {
      throw new Error(`launch ${i + 1} went wrong: ${JSON.stringify(plan)}`, { cause });
    });
    // The allocator's arenas take a few hundred launches to reach their size.
    if (i === Math.floor(count / 2)) early = await holdings();
    if ((i + 1) % 100 === 0) console.log(`launches: ${i + 1}`, JSON.stringify(await holdings()));
  }
  const late = await holdings();
  const hasLeaked =
    late.threads > early.threads ||
    late.files > early.files ||
    late.heapMiB > early.heapMiB + 4 ||
    late.residentMiB > 1.25 * early.residentMiB;
  assert(!hasLeaked, `the process grew from ${JSON.stringify(early)} to ${JSON.stringify(late)}`);
  console.log(`launches: ${count}, with no hang, loss or leak`);
}
