import { once } from 'node:events';
import { MessageChannel, Worker } from 'node:worker_threads';
import type { Sample } from '../harness/comparison.js';

/** A contender that runs a job of post-message-worker.js on two workers. */
export function postMessage(job: string, input: { count: number; keys?: number }): () => Promise<Sample> {
  return async () => {
    const { port1, port2 } = new MessageChannel();
    const workers = [port1, port2].map((peer, id) => {
      const options = { workerData: { id, peer, job, ...input }, transferList: [peer], execArgv: [] };
      return new Worker(new URL('./post-message-worker.js', import.meta.url), options);
    });
    const replies = (): Promise<unknown[][]> => Promise.all(workers.map((worker) => once(worker, 'message')));
    await replies();
    for (const worker of workers) worker.postMessage('go');
    const [[a], [b]] = (await replies()) as { seconds: number; answer: number }[][];
    await Promise.all(workers.map((worker) => worker.terminate()));
    return { seconds: Math.max(a.seconds, b.seconds), answer: a.answer + b.answer };
  };
}
