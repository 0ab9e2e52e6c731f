import { launch, type RunOptions } from 'multipol';
import { NETWORK } from '../../lib/compiling/marks.js';
import type { Settings } from '../../lib/runtime/options.js';
import { startInterrupting } from './interrupts.js';
import { createMachine, type Machine, type Prices, RUNNING } from './machine.js';
import type { Outcome, Request } from './probe.js';

/** Runs a program on the predicted machine: on a thread for each rank, of which one runs at a time. */
export async function runInTurns(request: Request, prices: Prices, options: RunOptions): Promise<Outcome[]> {
  let machine: Machine | undefined;
  const network = {
    [NETWORK]: ({ ranks, channelBytes }: Settings) => (machine = createMachine(ranks, channelBytes, prices)),
  };
  const stopInterrupting = startInterrupting(() => (machine ? Atomics.load(machine.words, RUNNING) : -1));
  try {
    return await launch<Outcome>(new URL('./probe.js', import.meta.url), {
      ...options,
      ...network,
      transport: 'threads',
      args: [JSON.stringify(request)],
    });
  } finally {
    stopInterrupting();
  }
}
