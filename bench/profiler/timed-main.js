// Runs another program with no profiler, and prints the time that `mprof scale` predicts: from a common start until all work is done.
import { loadProgram } from '../../dist/lib/loading/load-program.js';

export default async function main(rank, [program, ...args]) {
  const run = await loadProgram(JSON.parse(program));
  await rank.barrier();
  const start = performance.now();
  await run(rank, args);
  await rank.sync();
  if (rank.id === 0) console.log('took', (performance.now() - start) / 1000);
}
