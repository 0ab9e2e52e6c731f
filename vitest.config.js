import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    setupFiles: ['test/support/setup.js'],
    tags: [
      { name: 'slow', description: 'Left to `npm run test:slow`. Every area also has tests that are not.' },
      {
        name: 'sampled',
        description:
          'Reads the samples of a real run, which a busy machine can distort, so it gets three tries.',
        retry: 2,
      },
    ],
    // The tests run the compiled package, as worker threads and users do.
    server: { deps: { external: [/\/dist\//] } },
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 300_000,
  },
});
