// Fake-timer libraries give the whole process one clock. Here each call goes to the clock of the rank that makes it, and
// the calls of the test, and of simulations in real time, go where they went before.
import { performance } from 'node:perf_hooks';
import * as timers from 'node:timers';
import * as timerPromises from 'node:timers/promises';
import { threadContext } from '../threads/threads.js';
import { Replacements, type StandIn } from './replacements.js';
import {
  callbackTimers,
  promiseTimers,
  schedulerTimers,
  timeoutSignal,
  type Virtual,
} from './timer-functions.js';
import type { VirtualClock } from './virtual-clock.js';
import { VirtualTimer } from './virtual-timer.js';

/** What `Date` says at the start of a simulation. */
const EPOCH = Date.UTC(2030, 0, 1);

/** The clocks of all simulations under way, keyed by each rank's `Threads`. */
const clocks = new Map<object, VirtualClock>();
const replacements = new Replacements();

/** The clock of a thread that is one rank for all its life. */
let only: VirtualClock | undefined;

function current(): VirtualClock | undefined {
  if (only !== undefined) return only;
  const owner = threadContext.getStore()?.owner;
  return owner && clocks.get(owner);
}

function routed(functions: Record<string, Virtual>): Record<string, StandIn> {
  const route =
    (virtual: Virtual): StandIn =>
    (args, real) => {
      const clock = current();
      return clock === undefined ? real(...args) : virtual(clock, args, real);
    };
  return Object.fromEntries(Object.entries(functions).map(([name, virtual]) => [name, route(virtual)]));
}

/** Clears a timer. The timer's own kind decides how, since a rank may clear one of the test's, and the test one of a rank's. */
const clear: StandIn = ([given], real) => {
  const isNumber = typeof given === 'number' || typeof given === 'string';
  const timer = isNumber ? current()?.numbered.get(Number(given)) : given;
  return timer instanceof VirtualTimer ? void timer.close() : real(given);
};

function replaceTimers(): void {
  const standIns = {
    ...routed(callbackTimers),
    clearTimeout: clear,
    clearInterval: clear,
    clearImmediate: clear,
  };
  replacements.functions(globalThis, standIns);
  replacements.modules([
    [timers, standIns],
    [timerPromises, routed(promiseTimers)],
  ]);
  replacements.functions(timerPromises.scheduler, routed(schedulerTimers));
  replacements.functions(AbortSignal, routed({ timeout: timeoutSignal }));
}

function replaceDate(): void {
  const now = (clock: VirtualClock): number => Math.floor(EPOCH + clock.now());
  replacements.functions(Date, routed({ now }));
  const value: DateConstructor = new Proxy(Date, {
    construct(target, args, newTarget) {
      const clock = args.length === 0 ? current() : undefined;
      return Reflect.construct(target, clock === undefined ? args : [now(clock)], newTarget) as Date;
    },
    apply: (target) => (current() === undefined ? target() : String(new value())),
  });
  replacements.property(Date.prototype, 'constructor', { value, writable: true });
  replacements.property(globalThis, 'Date', { value, writable: true });
}

function replaceStopwatches(): void {
  for (const owner of new Set([performance, globalThis.performance])) {
    const { timeOrigin } = owner;
    replacements.functions(owner, routed({ now: (clock) => clock.now() }));
    replacements.property(owner, 'timeOrigin', { get: () => (current() ? EPOCH : timeOrigin) });
  }
  const nanoseconds = (clock: VirtualClock): bigint => BigInt(Math.floor(clock.now() * 1e6));
  const hrtime: Virtual = (clock, [since = [0, 0]]) => {
    const [seconds, rest] = (since as number[]).map(BigInt);
    const time = nanoseconds(clock) - seconds * 10n ** 9n - rest;
    return [Number(time / 10n ** 9n), Number(time % 10n ** 9n)];
  };
  replacements.functions(process.hrtime, routed({ bigint: nanoseconds }));
  replacements.functions(process, routed({ hrtime, uptime: (clock) => clock.now() / 1000 }));
}

/** Has all timers that this thread sets from now on run on a virtual clock. */
export function useVirtualTimers(clock: VirtualClock): void {
  only = clock;
  replaceTimers();
}

/**
 * Has the code of some ranks see their virtual clocks, until the function that this gives is called.
 * @param ranks Each rank's threads, with its clock.
 */
export function useVirtualClocks(ranks: Map<object, VirtualClock>): () => void {
  if (clocks.size === 0) {
    replaceTimers();
    replaceDate();
    replaceStopwatches();
    replacements.functions(Math, routed({ random: (clock) => clock.random.next() }));
  }
  for (const [threads, clock] of ranks) clocks.set(threads, clock);
  return () => {
    for (const threads of ranks.keys()) clocks.delete(threads);
    if (clocks.size === 0) replacements.undo();
  };
}
