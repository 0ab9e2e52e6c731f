import type { PerformanceInterface } from '../../lib/index.js';
import type { ObservedWait, Observer } from '../../lib/measurement/observer.js';
import type { Runtime } from '../../lib/runtime/runtime.js';
import { FiberClock } from './fiber-clock.js';
import { emptyHistogram, record } from './histogram.js';
import { LatencyMeter } from './latency.js';
import type { Account, RankProfile, Trace } from './profile.js';
import { runtimeCosts } from './runtime-costs.js';

/** Code is slow until V8 has compiled it, so a module that accounts for a rank has this term, which counts 1 on its first use. */
const WARM_UP = 'warm-up';
/** Calibration runs an application again on the same ranks. That has this fixed cost, in place of its warm-up and the runtime's start. */
const RESTART = 'restart';

function accountOf(
  costs: PerformanceInterface,
  instance: string,
  all: object,
  fixed: string | undefined,
): Account {
  const { module, terms, categories } = costs;
  const statistics = Object.fromEntries(
    Object.keys(costs.statistics).map((name) => [name, (all as Record<string, number>)[name]]),
  );
  const counted = Object.entries(categories).flatMap(([category, names]) =>
    names.map((name) => ({ name, category, count: terms[name](statistics) })),
  );
  const odd = [
    ...Object.entries(statistics),
    ...counted.map(({ name, count }) => [name, count] as const),
  ].find(([, value]) => !Number.isFinite(value));
  if (odd !== undefined)
    throw new RangeError(`${odd[0]} of ${module} must be a finite number, not ${odd[1]}`);
  return {
    module,
    instance,
    statistics,
    terms: fixed === undefined ? counted : [...counted, { name: fixed, category: WARM_UP, count: 1 }],
  };
}

/** Observes one rank from its construction until `finish`. */
export class Recorder implements Observer {
  /** The modules that have been charged their warm-up in this run. */
  readonly modules = new Set<string>();
  private readonly latency: LatencyMeter;
  private readonly fibers: FiberClock;
  private readonly messageSizes = emptyHistogram();
  private readonly packetSizes = emptyHistogram();
  private readonly accounts: (() => Account)[] = [];
  private isRestart = false;
  private readonly start: number;
  private readonly idleAtStart: number;

  /** @param warm The `modules` of this rank's earlier runs. */
  constructor(
    private readonly runtime: Runtime,
    private readonly warm: ReadonlySet<string>,
    traceLimit: number,
  ) {
    const { host } = runtime;
    const before = runtime.statistics();
    const sinceStart = (): object => ({
      ...Object.fromEntries(
        Object.entries(runtime.statistics()).map(([name, value]) => [
          name,
          value - before[name as keyof typeof before],
        ]),
      ),
      starts: Number(!this.isRestart),
    });
    this.account(runtimeCosts, '', sinceStart);
    this.latency = new LatencyMeter(() => host.idleTime());
    this.fibers = new FiberClock(() => host.now(), traceLimit);
    this.start = host.now();
    this.idleAtStart = host.idleTime();
    host.observer = this;
    this.fibers.started('main');
  }

  started(category: string): void {
    this.fibers.started(category);
  }

  stopped(): void {
    this.fibers.stopped();
  }

  waits(category: string, waiter: string): ObservedWait {
    return this.latency.begin(category, waiter);
  }

  sentMessages(count: number, bytes: number): void {
    if (count > 0) record(this.messageSizes, bytes / count, count);
  }

  sentPacket(bytes: number): void {
    record(this.packetSizes, bytes, 1);
  }

  account(costs: PerformanceInterface, instance: string, read: () => object): () => void {
    const fixed = instance === '' ? this.fixedTerm(costs) : undefined;
    this.isRestart ||= fixed === RESTART;
    const index = this.accounts.push(() => accountOf(costs, instance, read(), fixed)) - 1;
    return () => {
      const final = this.accounts[index]();
      this.accounts[index] = constant(final);
    };
  }

  private fixedTerm(costs: PerformanceInterface): string | undefined {
    const { module } = costs;
    if (this.warm.has(module)) return costs === runtimeCosts ? undefined : RESTART;
    if (this.modules.has(module)) return undefined;
    this.modules.add(module);
    return WARM_UP;
  }

  finish(): { profile: RankProfile; trace: Trace } {
    const { host } = this.runtime;
    host.observer = undefined;
    const profile: RankProfile = {
      seconds: (host.now() - this.start) / 1000,
      idle: (host.idleTime() - this.idleAtStart) / 1000,
      accounts: this.accounts.map((read) => read()),
      observed: this.latency.observed.toLatencies(),
      critical: this.latency.critical.toLatencies(),
      fiberLengths: this.fibers.lengths,
      messageSizes: this.messageSizes,
      packetSizes: this.packetSizes,
    };
    return { profile, trace: this.fibers.trace };
  }
}

/** Made out here, so that it does not keep a disposed object alive. */
function constant<T>(value: T): () => T {
  return () => value;
}
