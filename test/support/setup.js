import fc from 'fast-check';

// Fixed, so that a run repeats. Set SEED and RUNS to search further.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 1995), numRuns: Number(process.env.RUNS ?? 60) });
