import { createHook } from 'node:async_hooks';
import { exitError } from '../errors/errors.js';
import type { Runtime } from '../runtime/runtime.js';
import { UnreferencedWaits } from '../runtime/unreferenced-waits.js';
import { threadContext } from '../threads/threads.js';

/** A timer, a handle such as a socket, or a request such as a read. */
interface Resource {
  hasRef?: () => boolean | undefined;
  _destroyed?: boolean;
}

/** Resources with no `hasRef` that stand for one operation, which is over when it calls back. */
const REQUEST = /(REQ|REQUEST|REQCALLBACK|REQPROMISE|REQWRAP|CONNECTWRAP|QUERYWRAP)$/;

const EVENTS = ['uncaughtException', 'unhandledRejection'] as const;

/** The ranks of the simulations under way, which may be several at once. */
const watched = new Map<object, { runtime: Runtime; world: OutsideWorld }>();
const requests = new Map<number, OutsideWorld>();

function current(): { runtime: Runtime; world: OutsideWorld } | undefined {
  const owner = threadContext.getStore()?.owner;
  return owner && watched.get(owner);
}

const resources = createHook({
  init(id, type, _, resource: Resource) {
    if (type !== 'PROMISE' && type !== 'TickObject') current()?.world.track(id, type, resource);
  },
  before(id) {
    if (requests.size > 0) requests.delete(id);
  },
});

/** Charges an error to the rank that caused it. Any other goes where it would have gone without us. */
const listeners = EVENTS.map((event) => {
  const listener = (error: unknown, origin: unknown): void => {
    const rank = current();
    if (rank !== undefined) return rank.runtime.fail(error);
    process.off(event, listener);
    if (process.listenerCount(event) === 0) {
      process.off('uncaughtException', listeners[0]);
      return process.nextTick(() => {
        throw error;
      });
    }
    // A test runner's listener stands back when it sees another one, so give it the event again, alone.
    if (process.listenerCount(event) === 1 && process.env.VITEST)
      (process as NodeJS.EventEmitter).emit(event, error, origin);
    process.on(event, listener);
  };
  return listener;
});

let restoreExit = (): void => {};
let restoreWaits = (): void => {};

function install(): void {
  // Node opens stdout and stderr at their first use. Opened by a rank, they would pass for sockets that may yet wake it.
  void [process.stdout, process.stderr];
  resources.enable();
  restoreWaits = UnreferencedWaits.watch(() => current()?.world.unreferenced);
  EVENTS.forEach((event, i) => process.on(event, listeners[i]));
  // eslint-disable-next-line @typescript-eslint/unbound-method -- it is put back where it was
  const { exit } = process;
  restoreExit = () => (process.exit = exit);
  process.exit = (code = 0) => {
    const rank = current();
    if (rank === undefined) return exit.call(process, code);
    const error = exitError(code);
    rank.runtime.fail(error);
    throw error;
  };
}

function uninstall(): void {
  resources.disable();
  EVENTS.forEach((event, i) => process.off(event, listeners[i]));
  restoreExit();
  restoreWaits();
}

/**
 * What simulated ranks do outside the library. They share a process with the test, so their timers, files, stray
 * errors and calls of `process.exit` have to be told from everything else in it.
 */
export class OutsideWorld {
  readonly unreferenced = new UnreferencedWaits();
  private handles: Resource[] = [];
  private pruneAt = 64;

  constructor(private readonly runtimes: Runtime[]) {
    if (watched.size === 0) install();
    for (const runtime of runtimes) watched.set(runtime.threads, { runtime, world: this });
  }

  /** Whether a timer, a file or a socket may yet wake a rank. */
  get isPending(): boolean {
    this.prune();
    return (
      this.handles.some((handle) => handle.hasRef?.()) ||
      [...requests.values()].includes(this) ||
      this.unreferenced.isPending
    );
  }

  track(id: number, type: string, resource: Resource): void {
    if (resource.hasRef === undefined) {
      if (REQUEST.test(type)) requests.set(id, this);
    } else if (this.handles.push(resource) > this.pruneAt) this.prune();
  }

  close(): void {
    for (const { threads } of this.runtimes) watched.delete(threads);
    for (const [id, world] of requests) if (world === this) requests.delete(id);
    if (watched.size === 0) uninstall();
    // On threads a rank's timers end with it.
    for (const handle of this.handles)
      if (handle._destroyed === false && 'refresh' in handle) clearTimeout(handle as NodeJS.Timeout);
  }

  private prune(): void {
    this.handles = this.handles.filter((handle) => handle._destroyed !== true);
    this.pruneAt = 2 * this.handles.length + 64;
  }
}
