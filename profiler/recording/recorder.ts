import type { PerformanceInterface } from '../../lib/index.js';
import type { ObservedWait, Observer } from '../../lib/measurement/observer.js';
import type { Runtime } from '../../lib/runtime/runtime.js';
import { partOf } from '../fitting/overhead.js';
import type { Detail } from './detail.js';
import type { DetailRecorder } from './detail-recorder.js';
import { FollowedWait, type Follower } from './followed-wait.js';
import { FiberClock } from './fiber-clock.js';
import { emptyHistogram, record } from './histogram.js';
import { LatencyMeter } from './latency.js';
import { type Account, type RankProfile, termsOf, type Trace } from './profile.js';
import { runtimeCosts } from './runtime-costs.js';
import { WARM_UP, withWarmUps } from './warm-ups.js';

function accountOf(
  costs: PerformanceInterface,
  instance: string,
  all: object,
  fixed: string | undefined,
): Account {
  const { module } = costs;
  const statistics = Object.fromEntries(
    Object.keys(costs.statistics).map((name) => [name, (all as Record<string, number>)[name]]),
  );
  const counted = termsOf(costs, statistics);
  return {
    module,
    instance,
    statistics,
    terms: fixed === undefined ? counted : [...counted, { name: fixed, category: WARM_UP, count: 1 }],
  };
}

/** Observes one rank from its construction until `finish`. */
export class Recorder implements Observer, Follower {
  /** The modules that have been charged their warm-up in this run. */
  readonly modules = new Set<string>();
  private readonly latency: LatencyMeter;
  private readonly fibers: FiberClock;
  private readonly messageSizes = emptyHistogram();
  private readonly packetSizes = emptyHistogram();
  private readonly accounts: (() => Account)[] = [];
  private readonly counts = { steps: 0, loopTurns: 0, sleeps: 0, bulkMessages: 0, messageBytes: 0 };
  sender: number | undefined = undefined;
  private readonly start: number;
  private readonly idleAtStart: number;

  /** @param warm The `modules` of this rank's earlier runs. */
  constructor(
    private readonly runtime: Runtime,
    private readonly warm: ReadonlySet<string>,
    traceLimit: number,
    private readonly details?: DetailRecorder,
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
      ...this.counts,
      starts: 1,
    });
    this.account(runtimeCosts, '', sinceStart);
    this.latency = new LatencyMeter(() => this.idleTime());
    this.fibers = new FiberClock(() => host.now(), traceLimit);
    details?.begin();
    this.start = host.now();
    details?.pauses.mainRuns(this.start);
    this.idleAtStart = this.idleTime();
    host.observer = this;
    this.fibers.started('main');
  }

  started(category: string, from?: number): void {
    const { runtime, details } = this;
    this.fibers.started(category);
    this.sender = from === runtime.id ? undefined : from;
    details?.pauses.worked();
  }

  stopped(): void {
    this.fibers.stopped();
    this.sender = undefined;
  }

  steps(now: number): void {
    this.stopped();
    this.counts.steps++;
    this.details?.reference.tick(now);
  }

  waits(category: string, waiter: string): ObservedWait {
    const wait = this.latency.begin(category, waiter);
    const { threads } = this.runtime;
    const pauses = this.details?.pauses;
    if (pauses === undefined) return wait;
    const isMains = threads.current === threads.main;
    // Main has just told of its pause, which spares a look at the clock.
    const site = pauses.begin(category, isMains ? pauses.mainRanAt : this.now(), isMains);
    return new FollowedWait(wait, site, isMains, pauses, this);
  }

  now(): number {
    return this.runtime.host.now();
  }

  mainBegins(name: string, operation: Promise<unknown>): void {
    this.details?.pauses.sites.enter(name, operation, this.now());
  }

  mainPauses(): void {
    this.details?.pauses.mainRuns(this.runtime.host.now());
  }

  sentMessages(count: number, bytes: number, isBulk: boolean): void {
    if (isBulk) this.counts.bulkMessages += count;
    else this.counts.messageBytes += bytes;
    if (count > 0) record(this.messageSizes, bytes / count, count);
  }

  sentPacket(bytes: number, to: number): void {
    const { details } = this;
    record(this.packetSizes, bytes, 1);
    details?.traffic.set(to, (details.traffic.get(to) ?? 0) + bytes);
    details?.pauses.sent(to);
  }

  receivedPacket(from: number): void {
    this.details?.pauses.received(from);
  }

  caughtUp(now: number): void {
    this.details?.pauses.caughtUp(now);
    this.details?.sampler.tick(now);
  }

  yieldsToEventLoop(): void {
    this.counts.loopTurns++;
  }

  fallsAsleep(): void {
    this.details?.fallsAsleep();
  }

  stuck(): void {
    this.details?.pauses.stuck();
  }

  idled(start: number, end: number, byNews: boolean): void {
    if (end - start > this.runtime.host.spin) this.counts.sleeps++;
    this.details?.idled(start, end, byNews);
  }

  keysOf(table: string): ReturnType<Observer['keysOf']> {
    return this.details?.keysOf(table);
  }

  account(costs: PerformanceInterface, instance: string, read: () => object): () => void {
    const fixed = instance === '' ? this.fixedTerm(costs) : undefined;
    if (instance !== '') this.details?.noteStructure(`${costs.module} ${instance}`);
    if (this.isCold(costs.module)) this.modules.add(costs.module);
    const index = this.accounts.push(() => accountOf(costs, instance, read(), fixed)) - 1;
    return () => {
      const final = this.accounts[index]();
      this.accounts[index] = constant(final);
    };
  }

  /** Whether it is a module of the library that this rank has not used in an earlier run. */
  private isCold(module: string): boolean {
    return partOf(module, 'threads') !== undefined && !this.warm.has(module);
  }

  private idleTime(): number {
    return (this.details ?? this.runtime.host).idleTime();
  }

  /** A module that accounts for the rank has a warm-up, once. */
  private fixedTerm({ module }: PerformanceInterface): string | undefined {
    if (this.warm.has(module) || this.modules.has(module)) return undefined;
    this.modules.add(module);
    return WARM_UP;
  }

  finish(): { profile: RankProfile; trace: Trace; detail: Detail | undefined } {
    const { host } = this.runtime;
    // A rank that is stopped in its sleep has a pause to end.
    if (this.details !== undefined) host.wake();
    host.observer = undefined;
    const [length, paused] = [host.now() - this.start, this.idleTime() - this.idleAtStart];
    const { detail, unseenWork = 0 } = this.details?.finish(this.start, length, this.fibers.work) ?? {};
    const idle = Math.max(0, paused - unseenWork);
    const reference = this.details?.reference.seconds;
    const profile: RankProfile = {
      seconds: length / 1000,
      idle: idle / 1000,
      ...(reference !== undefined && { reference }),
      accounts: withWarmUps(
        this.accounts.map((read) => read()),
        (module) => this.isCold(module),
      ),
      observed: this.latency.observed.toLatencies(idle / paused || 1),
      critical: this.latency.critical.toLatencies(idle / paused || 1),
      fiberLengths: this.fibers.lengths,
      messageSizes: this.messageSizes,
      packetSizes: this.packetSizes,
    };
    return { profile, trace: this.fibers.trace, detail };
  }
}

/** Made out here, so that it does not keep a disposed object alive. */
function constant<T>(value: T): () => T {
  return () => value;
}
