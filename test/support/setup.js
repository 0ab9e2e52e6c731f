import fc from 'fast-check';

// Fixed, so that a run repeats. Set SEED and RUNS to search further, and SHRINK=no to stop at the first counterexample.
const { SEED = 1995, RUNS = 12, SHRINK } = process.env;
fc.configureGlobal({ seed: Number(SEED), numRuns: Number(RUNS), endOnFailure: SHRINK === 'no' });
