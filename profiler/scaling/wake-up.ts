// Measures how long this machine takes to wake a thread that has stopped spinning. The file is also that thread's program.
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';

const TRIALS = 101;
// Both are in milliseconds.
const REST = 0.3;
/** One core cannot show it, so a figure that is usual for a virtual machine stands in. */
const USUAL = 0.03;

const [ASKED, ANSWERED] = [0, 1];

/** In milliseconds. */
export async function measureWakeUp(): Promise<number> {
  if (availableParallelism() < 2) return USUAL;
  const words = new Int32Array(new SharedArrayBuffer(8));
  await once(new Worker(new URL(import.meta.url), { workerData: words, execArgv: [] }), 'message');
  const times = Array.from({ length: TRIALS }, (_, trial) => {
    const start = performance.now() + REST;
    while (performance.now() < start);
    Atomics.add(words, ASKED, 1);
    Atomics.notify(words, ASKED);
    while (Atomics.load(words, ANSWERED) === trial);
    return performance.now() - start;
  });
  return times.sort((a, b) => a - b)[TRIALS >> 1];
}

if (!isMainThread) {
  const words = workerData as Int32Array;
  parentPort?.postMessage('ready');
  for (let trial = 0; trial < TRIALS; trial++) {
    Atomics.wait(words, ASKED, trial);
    Atomics.add(words, ANSWERED, 1);
  }
}
