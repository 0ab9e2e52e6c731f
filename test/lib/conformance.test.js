import { describe, expect, test } from 'vitest';
import { scenarios } from '../programs/conformance.js';
import { mpiTransports } from '../support/mpi.js';
import { range } from '../support/schedules.js';
import { transports } from '../support/transports.js';

const program = new URL('../programs/conformance.js', import.meta.url).href;

const all = { ...transports, ...mpiTransports };

describe.each(Object.keys(all))('the %s transport', (name) => {
  const it = test.skipIf(all[name] === undefined);
  const conforms = async (ranks, options, large) => {
    // MPI's own start-up spins, which is slow with many more processes than cores.
    if (name in mpiTransports) ranks = Math.min(ranks, 4);
    const results = await all[name](program, { ranks, args: [String(large)], ...options });
    expect(results).toEqual(range(ranks).map((id) => ({ id, passed: Object.keys(scenarios) })));
  };

  // The large messages are several times the channel, and several packets of any transport.
  const tags = name in mpiTransports && name !== 'Open MPI' ? ['slow'] : [];
  it('conforms on 2 ranks', { tags }, () => conforms(2, { channelBytes: 16_384 }, 100_000));
  it.each([
    [2, {}, 3_000_000],
    [1, {}, 1_500_000],
    [3, { aggregation: 0 }, 200_000],
    [4, { channelBytes: 64 }, 5000],
    [5, { channelBytes: 1024, aggregation: 100 }, 70_000],
    [11, { channelBytes: 4096 }, 20_000],
  ])('conforms on %i ranks with %j', { tags: ['slow'] }, conforms);
});
