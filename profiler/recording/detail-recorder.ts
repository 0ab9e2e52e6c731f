import { readFileSync } from 'node:fs';
import type { Runtime } from '../../lib/runtime/runtime.js';
import { callerPlace } from './call-sites.js';
import type { Detail, Pause, Subject } from './detail.js';
import { HotKeys } from './hot-keys.js';
import { PauseLog } from './pause-log.js';
import { Reference } from './reference.js';
import { monotonicTime, Sampler } from './sampler.js';
import { withoutWork } from './sleeps.js';
import { MAX_SUBJECTS } from './subjects.js';

/** How many all ranks keep together. Each keeps a few thousand in any case. */
const LIMITS = { samples: 400_000, pauses: 60_000 };
const LEAST_LIMIT = 4000;

/**
 * In milliseconds, where Linux tells: how long this thread has waited for a core, less its share of what the process's other threads,
 * such as V8's compilers, have used.
 */
function timeWithoutCore(ranksInProcess: number): number {
  try {
    const [running, waiting] = readFileSync('/proc/thread-self/schedstat', 'utf8').split(' ').map(Number);
    const { user, system } = process.cpuUsage();
    return (running + waiting) / 1e6 - (user + system) / 1e3 / ranksInProcess || 0;
  } catch {
    return 0;
  }
}

/** The part of a recorder that needs real time: samples, pauses and traffic. */
export class DetailRecorder {
  readonly sampler: Sampler;
  readonly pauses: PauseLog;
  readonly reference = new Reference();
  readonly traffic = new Map<number, number>();
  private readonly tables = new Map<string, HotKeys>();
  private readonly structures: Subject[] = [];
  private origin = 0;
  private paused = 0;
  private sleptAt: number | undefined = undefined;
  private starvedBefore = 0;

  constructor(private readonly runtime: Runtime) {
    const share = (limit: number): number => Math.max(LEAST_LIMIT, Math.floor(limit / runtime.size));
    this.sampler = new Sampler(share(LIMITS.samples));
    this.pauses = new PauseLog(share(LIMITS.pauses), runtime.threads.waits);
  }

  private get ranksInProcess(): number {
    return this.runtime.sharesMemory ? this.runtime.size : 1;
  }

  begin(): void {
    this.starvedBefore = timeWithoutCore(this.ranksInProcess);
    this.origin = monotonicTime();
  }

  /** The sampler's signals make the event loop lose count of its idle time, so this takes all of a sleep for idle until the samples are in. */
  idleTime(): number {
    return this.paused + (this.sleptAt === undefined ? 0 : this.runtime.host.now() - this.sleptAt);
  }

  fallsAsleep(): void {
    this.sleptAt = this.runtime.host.now();
    this.pauses.fallsAsleep();
  }

  idled(start: number, end: number, byNews: boolean): void {
    this.paused += end - start;
    this.sleptAt = undefined;
    this.pauses.idled(start, end, byNews);
  }

  /** Call while the program constructs a structure. */
  noteStructure(name: string): void {
    if (this.structures.length < MAX_SUBJECTS) this.structures.push({ name, codec: '', ...callerPlace() });
  }

  keysOf(table: string): HotKeys['add'] {
    if (!this.tables.has(table)) this.tables.set(table, new HotKeys(table));
    return (this.tables.get(table) as HotKeys).add;
  }

  /**
   * @param start On the host's clock.
   * @returns With the detail, how much of `idleTime` was work after all.
   */
  finish(start: number, length: number, work: Detail['work']): { detail: Detail; unseenWork: number } {
    const { origin } = this;
    const starved = timeWithoutCore(this.ranksInProcess) - this.starvedBefore;
    const samples = this.sampler.finish(origin, length);
    const { pauses: whole, sites } = this.pauses.finish(start);
    const pauses = withoutWork(whole, samples);
    const lengthOf = (some: Pause[]): number => some.reduce((sum, pause) => sum + pause.end - pause.start, 0);
    const detail = {
      ...{ origin, starved, samples, pauses, sites, work },
      traffic: [...this.traffic],
      keys: [...this.tables.values()].map(({ hottest }) => hottest),
      structures: this.structures,
      aggregation: this.runtime.settings.aggregation,
    };
    return { detail, unseenWork: lengthOf(whole) - lengthOf(pauses) };
  }
}
