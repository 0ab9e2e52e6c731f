import type { Worker } from 'node:worker_threads';

/**
 * Node joins its worker threads before it exits, and so waits for a rank that is in a blocking call, such as a read of stdin.
 * Gives a function to call when the command is done, which sees to it that the process ends all the same.
 */
export function watchWorkers(): () => Promise<void> {
  const running = new Set<Worker>();
  process.on('worker', (worker) => {
    running.add(worker);
    worker.once('exit', () => running.delete(worker));
  });
  return async () => {
    if (running.size === 0) return;
    // WASI's exit is the only one that Node offers without the join. Its warning would be about nothing that the user did.
    process.removeAllListeners('warning');
    const { WASI } = await import('node:wasi');
    const wasi = new WASI({ version: 'preview1', returnOnExit: false });
    const { WebAssembly } = globalThis as unknown as {
      WebAssembly: { Memory: new (size: object) => object };
    };
    wasi.initialize({ exports: { memory: new WebAssembly.Memory({ initial: 0 }) } });
    process.on('exit', wasi.wasiImport.proc_exit as (code: number) => void);
  };
}
