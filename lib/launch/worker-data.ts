// What the launcher and a rank's worker tell each other.
import type { MessagePort } from 'node:worker_threads';
import type { RunFailure } from '../errors/failure.js';
import type { Program } from '../loading/program.js';
import type { Settings } from '../runtime/options.js';
import type { RankOutput } from '../stdio/output.js';
import type { SharedNetwork } from '../transports/shared-memory.js';

/** A network whose transport is not the library's own, as that of `mprof scale` is not. */
export interface ForeignNetwork {
  /** The URL of a module whose `connect` takes this object and a rank's id, and gives that rank's transport. */
  readonly module: string;
}

/** The configuration that all ranks of a process share. */
export interface RunConfig {
  readonly program: Program;
  readonly settings: Settings;
  readonly network: SharedNetwork | { readonly addon: string } | ForeignNetwork;
  /** Whether a rank may spin while it waits, since every rank on this machine has a core. */
  readonly maySpin: boolean;
}

/** A rank's end of the connection from a service's host. */
export interface CallPort {
  readonly port: MessagePort;
  /** One word, which counts the requests that have been posted to the first rank. */
  readonly posted: Int32Array;
  /** One word, which counts the replies of this process's ranks. */
  readonly replies: Int32Array;
  readonly ranks: number;
  /** The memory of every rank's doorbell, if the ranks are threads of one process. */
  readonly doorbells: SharedArrayBuffer[];
}

export interface WorkerData extends RunConfig {
  readonly id: number;
  /** Whether the rank may change how soon V8 optimises a function. */
  readonly mayTune: boolean;
  readonly alarm: { readonly words: Int32Array; readonly index: number };
  readonly output: RankOutput;
  /**
   * The port to the launcher. It is not `parentPort`, on which the program could post too. Any message to the rank asks
   * it to run its exit hooks.
   */
  readonly launcher: MessagePort;
  readonly calls: CallPort | undefined;
}

/** The points in a rank's life that the launcher must know of in order to stop it. */
export type Milestone = 'loaded' | 'has hooks' | 'in hooks' | 'past hooks';

export type WorkerReport =
  { milestone: Milestone } | { result: unknown; exitCode: number } | { failure: RunFailure };
