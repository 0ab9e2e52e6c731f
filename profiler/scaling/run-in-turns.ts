import { launch, type RunOptions } from 'multipol';
import { NETWORK } from '../../lib/compiling/global-keys.js';
import type { Settings } from '../../lib/runtime/options.js';
import { startInterrupting } from './interrupts.js';
import { createMachine, type Machine, PASSES, type Prices, RUNNING } from './machine.js';
import type { Outcome, Request } from './probe.js';

/** In seconds. */
const LONG_TURN = 30;

/** A rank that spins until another changes shared memory would never end, so a long turn is reported. Gives the timer that looks for one. */
function watchTurns(machineOf: () => Machine | undefined): NodeJS.Timeout {
  let [passes, seconds] = [0, 0];
  return setInterval(() => {
    const { words, batons } = machineOf() ?? {};
    if (words === undefined || batons?.length === 1) return;
    seconds = Atomics.load(words, PASSES) === passes ? seconds + 1 : 0;
    passes = Atomics.load(words, PASSES);
    if (seconds === LONG_TURN && passes > 0)
      console.error(
        `warning: rank ${Atomics.load(words, RUNNING)} has run for ${LONG_TURN} s without an await, and no other can meanwhile. If it is waiting for one, the run will not end.`,
      );
  }, 1000);
}

/** Runs a program on the predicted machine: on a thread for each rank, of which one runs at a time. */
export async function runInTurns(request: Request, prices: Prices, options: RunOptions): Promise<Outcome[]> {
  let machine: Machine | undefined;
  const network = {
    [NETWORK]: ({ ranks, channelBytes }: Settings) => (machine = createMachine(ranks, channelBytes, prices)),
  };
  const stopInterrupting = startInterrupting(() => (machine ? Atomics.load(machine.words, RUNNING) : -1));
  const watching = watchTurns(() => machine);
  try {
    return await launch<Outcome>(new URL('./probe.js', import.meta.url), {
      ...options,
      ...network,
      transport: 'threads',
      args: [JSON.stringify(request)],
    });
  } finally {
    stopInterrupting();
    clearInterval(watching);
  }
}
