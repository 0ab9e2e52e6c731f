// The entry point of each worker thread: one rank.
import { type MessagePort, workerData } from 'node:worker_threads';
import { exitError, resultError } from '../errors.js';
import { loadAddon } from '../mpi/addon.js';
import { MpiTransport } from '../mpi/transport.js';
import type { Settings } from '../options.js';
import { Runtime } from '../runtime.js';
import { SharedMemoryTransport, type SharedNetwork } from '../transports/shared-memory.js';
import { EventLoopHost } from './event-loop-host.js';
import { loadProgram } from './load-program.js';
import { redirectOutput } from './output.js';
import { packFailure, type Report } from './reports.js';

export interface Assignment {
  readonly id: number;
  readonly program: string;
  readonly settings: Settings;
  readonly network: SharedNetwork | { readonly addon: string };
  /** Every rank on this machine has a core. */
  readonly maySpin: boolean;
  readonly outputLock: Int32Array;
  /** Not the worker's `parentPort`, on which the program could post too. */
  readonly launcher: MessagePort;
}

const { id, program, settings, network, maySpin, outputLock, launcher } = workerData as Assignment;
const flushOutput = redirectOutput(outputLock, (error) => runtime.fail(error));

function report(outcome: Report): void {
  flushOutput();
  launcher.postMessage(outcome);
}

function reportResult(result: unknown): void {
  try {
    report({ result });
  } catch (error) {
    runtime.fail(resultError(error));
  }
}

const transport =
  'addon' in network
    ? new MpiTransport(loadAddon(network.addon), id, settings.ranks, settings.channelBytes)
    : new SharedMemoryTransport(network, id);
const host = new EventLoopHost(
  transport,
  maySpin,
  // After a turn of the event loop, in which Node reports any rejection that the last fibers left unhandled.
  (result) => setImmediate(reportResult, result),
  (error) => report({ failure: packFailure(error) }),
);
const runtime = new Runtime(transport, host, settings);

process.on('uncaughtException', (error) => runtime.fail(error));
process.on('unhandledRejection', (reason) => runtime.fail(reason));
process.on('exit', (code) => runtime.fail(exitError(code)));

// Loading is a part of `main`, so that a module which never finishes loading is reported like any other wait.
runtime.start(async (rank, args) => {
  const main = await loadProgram(program).finally(() =>
    launcher.postMessage({ loaded: true } satisfies Report),
  );
  return main(rank, args);
});
void host.drive(runtime);
