import fc from 'fast-check';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { pipe } from '../../dist/apps/pipe/pipeline.js';
import { json } from '../support/commands.js';
import { forAll, range, schedules } from '../support/schedules.js';

function sequential(items, steps) {
  const through = (item) =>
    range(steps).reduce((value) => (value * 1664525n + 1013904223n) % 2n ** 32n, BigInt(item));
  return range(items)
    .reduce((checksum, item) => (checksum * 31n + through(item)) % 2n ** 32n, 0n)
    .toString(16)
    .padStart(8, '0');
}

const small = (max) => fc.integer({ min: 1, max });
const pipelines = fc.record({
  items: fc.nat(40),
  batch: small(9),
  work: fc.nat(3),
  capacity: small(9),
  elementSize: small(200),
  pipelined: fc.boolean(),
  flush: fc.boolean(),
});

test('every variant passes every item through every stage, in order', () =>
  forAll(schedules(5), pipelines, async (options, pipeline) => {
    const [{ checksum }] = await simulate((rank) => pipe(rank, pipeline), options);
    expect(checksum).toBe(sequential(pipeline.items, pipeline.work * options.ranks));
  }));

test('an edge that holds all the items is never full', async () => {
  const run = (capacity) => json('pipe', '-n', 3, '--items', 300, '--work', 2, '--capacity', capacity);
  expect(await run(300)).toMatchObject({ checksum: sequential(300, 6), waits: 0, stages: 3 });
  expect((await run(1)).waits).toBeGreaterThan(100);
});
