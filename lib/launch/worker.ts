// The entry point of each worker thread: one rank.
import { workerData } from 'node:worker_threads';
import { exitError, resultError } from '../errors/errors.js';
import { packFailure } from '../errors/failure.js';
import { attempt } from '../errors/attempt.js';
import { loadProgram } from '../loading/load-program.js';
import { loadAddon } from '../mpi/addon.js';
import { MpiTransport } from '../mpi/transport.js';
import { startMain } from '../rank/main.js';
import { Runtime } from '../runtime/runtime.js';
import { inheritStdin } from '../stdio/input.js';
import { redirectOutput } from '../stdio/output.js';
import { SharedMemoryTransport } from '../transports/shared-memory.js';
import type { WaitableTransport } from '../transports/transport.js';
import type { WorkerData, ForeignNetwork, WorkerReport } from './worker-data.js';
import { EventLoopHost } from './event-loop-host.js';
import { ExitHooks } from './exit-hooks.js';
import { PortCaller } from './port-caller.js';
import { Alarm } from './ticker.js';
import { Tiering } from './tiering.js';

interface Connector {
  connect(network: ForeignNetwork, id: number): WaitableTransport;
}

const { id, program, settings, network, maySpin, mayTune, alarm, output, launcher, calls } =
  workerData as WorkerData;
const report = (news: WorkerReport): void => launcher.postMessage(news);

const flushOutput = redirectOutput(output, (error) => runtime.fail(error));
if (id === 0) inheritStdin(flushOutput);
const hooks = new ExitHooks(
  (milestone) => report({ milestone }),
  (code) => runtime.fail(exitError(code)),
);
launcher.on('message', () => attempt(() => hooks.run(1))).unref();

function end(result: unknown): void {
  if (runtime.hasFailed) return;
  const exitCode = hooks.run(Number(process.exitCode ?? 0));
  flushOutput();
  try {
    report({ result, exitCode });
  } catch (error) {
    runtime.fail(resultError(error));
  }
}

const transport =
  'addon' in network
    ? new MpiTransport(loadAddon(network.addon), id, settings.ranks, settings.channelBytes)
    : 'module' in network
      ? ((await import(network.module)) as Connector).connect(network, id)
      : new SharedMemoryTransport(network, id);
const host = new EventLoopHost(
  transport,
  new Alarm(alarm.words, alarm.index),
  maySpin,
  calls && new PortCaller(calls),
  // After a turn of the event loop, in which Node reports any rejection that the last fibers left unhandled.
  (result) => setImmediate(end, result),
  (error) => report({ failure: packFailure(error) }),
);
const runtime = new Runtime(transport, host, settings);

process.on('uncaughtException', (error) => runtime.fail(error));
process.on('unhandledRejection', (reason) => runtime.fail(reason));

// Loading is a part of `main`, so that a module which never finishes loading is reported like any other wait.
startMain(runtime, async (rank, args) => {
  const main = await loadProgram(program).finally(() => report({ milestone: 'loaded' }));
  return main(rank, args);
});
void host.drive(runtime, mayTune ? new Tiering(runtime.counts) : undefined);
