import { type ChildProcess, fork } from 'node:child_process';
import { InputError } from '../../../io/text/input-error.js';

/** A program to run in a new temporary folder. */
export interface Order {
  readonly program: string;
  readonly args: string[];
  /** Added to this process's environment. */
  readonly env: Record<string, string>;
  /** The text of each file that the folder starts with, by its name. */
  readonly files: Record<string, string>;
}

export interface Outcome {
  /** What the program wrote to stdout and stderr. */
  readonly log: string;
  /** Why it did not end well, if it did not. */
  readonly failure?: string;
}

/** The supervisor sends the folder once the program has started, and then the outcome. If it cannot start, it sends only that. */
export type Notice = { readonly folder: string } | Outcome;

/**
 * A program and its temporary folder, neither of which outlasts this thread. A rank hears no signal and is stopped without
 * running its `finally` blocks, so both belong to another process, supervisor.ts, which clears up when its channel closes.
 */
export class Supervised {
  private constructor(
    private readonly supervisor: ChildProcess,
    readonly folder: string,
    private readonly outcome: Promise<Outcome>,
    private readonly ended: Promise<unknown>,
  ) {}

  static async start(order: Order): Promise<Supervised> {
    // In a process group of its own, the supervisor survives even a SIGKILL to the command's.
    const supervisor = fork(new URL('./supervisor.js', import.meta.url), {
      execArgv: [],
      detached: process.platform !== 'win32',
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    const ended = new Promise<Outcome>((resolve) => {
      supervisor.on('error', ({ message }) => resolve({ log: '', failure: message }));
      supervisor.on('exit', () => resolve({ log: '', failure: 'it was stopped' }));
    });
    const next = (isWanted: (notice: Notice) => boolean): Promise<Notice> =>
      new Promise((resolve) => {
        supervisor.on('message', (notice: Notice) => isWanted(notice) && resolve(notice));
        void ended.then(resolve);
      });
    const outcome = next((notice) => 'log' in notice) as Promise<Outcome>;
    supervisor.send(order);
    const first = await next(() => true);
    if ('folder' in first) return new Supervised(supervisor, first.folder, outcome, ended);
    if (supervisor.connected) supervisor.disconnect();
    await ended;
    throw new InputError(`cannot run ${order.program} in a temporary folder: ${first.failure}`);
  }

  /** Gives undefined if the program is still running after that time. */
  outcomeWithin(milliseconds: number): Promise<Outcome | undefined> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, milliseconds, undefined);
      void this.outcome.then((outcome) => (clearTimeout(timer), resolve(outcome)));
    });
  }

  /** Ends the program if it is running, and removes the folder. */
  async close(): Promise<void> {
    if (this.supervisor.connected) this.supervisor.disconnect();
    await this.ended;
  }
}
