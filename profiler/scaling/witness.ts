import type { PerformanceInterface } from '../../lib/index.js';
import type { ObservedWait, Observer } from '../../lib/measurement/observer.js';
import type { Runtime } from '../../lib/runtime/runtime.js';
import { callerPlace, CallSites } from '../recording/call-sites.js';
import type { KeyCount, Site, Subject } from '../recording/detail.js';
import { HotKeys } from '../recording/hot-keys.js';
import { MAX_SUBJECTS } from '../recording/subjects.js';
import { helpersTime, type Process } from './linux.js';
import type { Idleness, Pauses } from './pauses.js';
import { type RawSamples, Stacks } from './stacks.js';
import type { Stopwatch } from './stopwatch.js';

/** What one rank has seen of a predicted run. Times are in milliseconds. */
export interface Testimony {
  readonly end: number;
  readonly idleness: Idleness;
  readonly samples: RawSamples;
  readonly sites: Site[];
  readonly keys: KeyCount[];
  readonly structures: Subject[];
  /** For how long the process's helper threads have run meanwhile. Only rank 0 says. */
  readonly helped: number;
}

/** Notes what is needed to name a run's limit. It stops the rank's time for that, so it hardly changes the prediction. */
export class Witness implements Observer {
  private readonly sites = new CallSites();
  private readonly tables = new Map<string, HotKeys>();
  private readonly structures: Subject[] = [];
  private readonly stacks: Stacks;
  /** One serves all the waits of a site. */
  private readonly waitsBySite: ObservedWait[] = [];
  private helpedBefore = 0;

  constructor(
    private readonly runtime: Runtime,
    private readonly stopwatch: Stopwatch,
    private readonly pauses: Pauses,
    private readonly process: Process | undefined,
  ) {
    this.stacks = new Stacks(stopwatch);
  }

  /** Call when the run begins. */
  begin(): void {
    this.stopwatch.stop();
    this.helpedBefore = this.helpersTime();
    this.runtime.host.observer = this;
    this.stopwatch.start();
  }

  waits(category: string): ObservedWait {
    const { threads } = this.runtime;
    const now = this.stopwatch.stop();
    const { index, caller } = this.sites.current(category, now, threads.current === threads.main);
    const wait = (this.waitsBySite[index] ??= {
      enabled() {},
      resumed: () => caller && this.pauses.noteWait(index),
    });
    this.stopwatch.start();
    return wait;
  }

  mainBegins(name: string, operation: Promise<unknown>): void {
    this.sites.enter(name, operation, this.stopwatch.stop());
    this.stopwatch.start();
  }

  keysOf(table: string): HotKeys['add'] {
    const keys = this.tables.get(table) ?? new HotKeys(table);
    this.tables.set(table, keys);
    return (key, weight) => {
      this.stopwatch.stop();
      keys.add(key, weight);
      this.stopwatch.start();
    };
  }

  account({ module }: PerformanceInterface, instance: string): () => void {
    this.stopwatch.stop();
    if (instance !== '' && this.structures.length < MAX_SUBJECTS)
      this.structures.push({ name: `${module} ${instance}`, codec: '', ...callerPlace() });
    this.stopwatch.start();
    return () => {};
  }

  started(): void {}
  stopped(): void {}
  steps(): void {}
  mainPauses(): void {}
  sentMessages(): void {}
  sentPacket(): void {}
  receivedPacket(): void {}
  caughtUp(): void {}
  yieldsToEventLoop(): void {}
  fallsAsleep(): void {}
  stuck(): void {}
  idled(): void {}

  finish(): Testimony {
    const end = this.stopwatch.stop();
    this.runtime.host.observer = undefined;
    const testimony = {
      end,
      idleness: this.pauses.finish(),
      samples: this.stacks.finish(),
      sites: this.sites.finish(),
      keys: [...this.tables.values()].map(({ hottest }) => hottest),
      structures: this.structures,
      helped: this.helpersTime() - this.helpedBefore,
    };
    this.stopwatch.start();
    return testimony;
  }

  private helpersTime(): number {
    return this.runtime.id === 0 && this.process ? helpersTime(this.process) : 0;
  }
}
