import { describe, expect, test } from 'vitest';
import { scenarios } from '../programs/conformance.js';
import { range } from '../support/schedules.js';
import { transports } from '../support/transports.js';

const program = new URL('../programs/conformance.js', import.meta.url).href;

describe.each(Object.keys(transports))('the %s transport', (name) => {
  test.each([
    [1, {}, 1_500_000],
    [2, {}, 3_000_000],
    [3, { aggregation: 0 }, 200_000],
    [4, { channelBytes: 64 }, 5000],
    [5, { channelBytes: 1024, aggregation: 100 }, 70_000],
    [11, { channelBytes: 4096 }, 20_000],
  ])('conforms on %i ranks with %j', async (ranks, options, large) => {
    const results = await transports[name](program, { ranks, args: [String(large)], ...options });
    expect(results).toEqual(range(ranks).map((id) => ({ id, passed: Object.keys(scenarios) })));
  });
});
