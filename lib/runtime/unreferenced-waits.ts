import { getEventListeners } from 'node:events';

type WaitAsync = (...args: unknown[]) => { async: boolean; value: Promise<string> };

/** For each signal, the signals that `AbortSignal.any` has made to follow it. */
const followers = new WeakMap<AbortSignal, WeakRef<AbortSignal>[]>();

const isAwaited = (signal: AbortSignal | undefined): boolean =>
  signal?.aborted === false &&
  (getEventListeners(signal, 'abort').length > 0 ||
    (followers.get(signal) ?? []).some((follower) => isAwaited(follower.deref())));

/**
 * A rank's calls of `Atomics.waitAsync` and `AbortSignal.timeout`. They can wake it, but do not keep Node's event loop alive, and
 * so would pass for a deadlock.
 */
export class UnreferencedWaits {
  private atomicWaits = 0;
  private timeouts: WeakRef<AbortSignal>[] = [];
  private pruneAt = 64;

  /**
   * Wraps the global functions that begin such waits, and gives a function that restores them.
   * @param current Gives the waits of the rank that is running, if one is.
   */
  static watch(current: () => UnreferencedWaits | undefined): () => void {
    const atomics = Atomics as unknown as { waitAsync: WaitAsync };
    const { waitAsync } = atomics;
    // eslint-disable-next-line @typescript-eslint/unbound-method -- they are put back where they were
    const { timeout, any } = AbortSignal;
    atomics.waitAsync = (...args) => {
      const result = waitAsync(...args);
      if (result.async) current()?.addAtomicWait(result.value);
      return result;
    };
    AbortSignal.timeout = (milliseconds) => {
      const signal = timeout.call(AbortSignal, milliseconds);
      current()?.addTimeout(signal);
      return signal;
    };
    AbortSignal.any = (signals) => {
      const follower = any.call(AbortSignal, signals);
      for (const signal of signals) followers.get(signal)?.push(new WeakRef(follower));
      followers.set(follower, []);
      return follower;
    };
    return () => {
      atomics.waitAsync = waitAsync;
      Object.assign(AbortSignal, { timeout, any });
    };
  }

  /** A time-out to which nothing listens any more wakes nothing, and must not hide a deadlock until it has passed. */
  get isPending(): boolean {
    return this.atomicWaits > 0 || this.timeouts.some((signal) => isAwaited(signal.deref()));
  }

  private addAtomicWait(outcome: Promise<string>): void {
    this.atomicWaits++;
    void outcome.then(() => this.atomicWaits--);
  }

  addTimeout(signal: AbortSignal): void {
    followers.set(signal, []);
    if (this.timeouts.push(new WeakRef(signal)) < this.pruneAt) return;
    this.timeouts = this.timeouts.filter((earlier) => earlier.deref()?.aborted === false);
    this.pruneAt = 2 * this.timeouts.length + 64;
  }
}
