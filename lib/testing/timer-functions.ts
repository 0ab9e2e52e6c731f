// Node's functions that set timers, on a virtual clock. Each leaves bad arguments to the real one, which throws the proper error.
import type { TimerOptions } from 'node:timers';
import type { StandIn } from './replacements.js';
import type { VirtualClock } from './virtual-clock.js';

/** What a function does when a rank with a virtual clock calls it. */
export type Virtual = (clock: VirtualClock, ...call: Parameters<StandIn>) => unknown;

const LONGEST_DELAY = 2 ** 31 - 1;

/** Node takes any delay that is out of range for 1 ms. */
function delayOf(given: unknown): number {
  const delay = Number(given);
  return delay >= 1 && delay <= LONGEST_DELAY ? Math.trunc(delay) : 1;
}

function withCallback(kind: 'timeout' | 'interval' | 'immediate'): Virtual {
  return (clock, [callback, ...args], real) => {
    if (typeof callback !== 'function') return real(callback);
    const delay = kind === 'immediate' ? 0 : delayOf(args.shift());
    const timer = clock.start(() => void Reflect.apply(callback, timer, args), delay, kind === 'interval');
    return timer;
  };
}

export const callbackTimers = {
  setTimeout: withCallback('timeout'),
  setInterval: withCallback('interval'),
  setImmediate: withCallback('immediate'),
};

/** @param refuse Calls the real function, which rejects as it should when its signal has aborted. */
function sleep(
  clock: VirtualClock,
  delay: number,
  options: unknown,
  refuse: () => unknown,
): Promise<unknown> {
  return new Promise((resolve) => {
    const { signal, ref = true } = (options ?? {}) as TimerOptions;
    if (signal?.aborted) return resolve(refuse());
    const abort = (): void => {
      timer.close();
      resolve(refuse());
    };
    signal?.addEventListener('abort', abort, { once: true });
    const timer = clock.start(() => {
      signal?.removeEventListener('abort', abort);
      resolve(undefined);
    }, delay);
    if (!ref) timer.unref();
  });
}

/** Ticks that come while the loop's body runs are kept for it. */
async function* ticks(clock: VirtualClock, args: unknown[], real: Parameters<StandIn>[1]): AsyncGenerator {
  const [delay, value, options] = args;
  const { signal, ref = true } = (options ?? {}) as TimerOptions;
  let unread = 0;
  let wake = (): void => {};
  const timer = clock.start(() => (unread++, wake()), delayOf(delay), true);
  const abort = (): void => (timer.close(), wake());
  if (!ref) timer.unref();
  try {
    signal?.addEventListener('abort', abort, { once: true });
    while (!signal?.aborted) {
      if (unread === 0) await new Promise<void>((resolve) => (wake = resolve));
      for (; unread > 0; unread--) yield value;
    }
    yield* real(...args) as AsyncIterable<unknown>;
  } finally {
    timer.close();
    signal?.removeEventListener('abort', abort);
  }
}

/** The timer functions of `node:timers/promises`. */
export const promiseTimers: Record<string, Virtual> = {
  setTimeout: (clock, args, real) =>
    sleep(clock, delayOf(args[0]), args[2], () => real(...args)).then(() => args[1]),
  setImmediate: (clock, args, real) => sleep(clock, 0, args[1], () => real(...args)).then(() => args[0]),
  setInterval: ticks,
};

/** The methods of `scheduler` in `node:timers/promises`. */
export const schedulerTimers: Record<string, Virtual> = {
  wait: (clock, args, real) => sleep(clock, delayOf(args[0]), args[1], () => real(...args)),
  yield: (clock, _, real) => sleep(clock, 0, undefined, real),
};

/** The virtual `AbortSignal.timeout`. */
export const timeoutSignal: Virtual = (clock, [delay], real) => {
  if (typeof delay !== 'number' || delay >>> 0 !== delay) return real(delay);
  const controller = new AbortController();
  const abort = (): void =>
    controller.abort(new DOMException('The operation was aborted due to timeout', 'TimeoutError'));
  clock.start(abort, delayOf(delay)).unref();
  clock.time.timeouts.addTimeout(controller.signal);
  return controller.signal;
};
