import {
  bucketOf,
  BUCKETS,
  FROZEN,
  JOINED,
  LATE,
  type Mark,
  nextPhase,
  OLD,
  phaseOf,
  tagOf,
} from './tags.js';

/** What a rank is doing with a ledger. While it is quiescing, it waits for all work, whenever that begins. */
export type Mode = 'open' | 'syncing' | 'freezing' | 'quiescing';

const sum = (counts: Float64Array): number => counts[0] + counts[1] + counts[2] + counts[3];

/** Counts of work, for one sync or for the whole run. Summed over ranks, they tell whether any is left. */
export interface WorkCounts {
  begun(): number;
  finished(): number;
  /** Calls back, at once if it can, when all of this work that is on this rank has finished. */
  whenSettled(callback: () => void): void;
}

/**
 * One rank's account of the work that a sync waits for: batches of messages, and anything that outlasts a handler.
 * Work carries the tag that the ledger had when it began. ../termination/README.md has the protocol.
 */
export class Ledger {
  /** The tag for work that begins now. */
  tag = 0;
  mode: Mode = 'open';
  /** The mode is not 'open', which the hot path finds out faster this way. */
  isClosed = false;
  /** What reports call its snapshot. */
  title = '';
  /** The time since which a thread's own messages have been joining this sync, or Infinity once that has been reported. */
  joinedSince: number | undefined = undefined;
  /** How many pieces of its work are on the call stack. */
  depth = 0;
  private phase = 0;
  private readonly begun = new Float64Array(BUCKETS);
  private readonly arrived = new Float64Array(BUCKETS);
  private readonly finished = new Float64Array(BUCKETS);
  private readonly running = new Float64Array(BUCKETS);
  /** The part of the running work that waits for a promise. */
  private readonly pending = new Float64Array(BUCKETS);
  private watchers: (() => boolean)[] = [];

  /**
   * @param key What all ranks call this ledger.
   */
  constructor(
    readonly key: string,
    private readonly ledgers: Ledgers,
  ) {}

  get totalBegun(): number {
    return sum(this.begun);
  }

  get isRunning(): boolean {
    return sum(this.running) > 0;
  }

  /** Whether a sync or a freeze is under way and waits for work that is running on this rank. */
  get isHeldOpen(): boolean {
    return this.isClosed && this.mode !== 'quiescing' && this.running[this.oldBucket] > 0;
  }

  /** Whether a wave is waiting for this rank's work to finish. */
  get isAwaited(): boolean {
    return this.watchers.length > 0;
  }

  /** The tag for work that waits for the end of this freeze. */
  get frozenTag(): number {
    return tagOf(this.phase, FROZEN);
  }

  get totalArrived(): number {
    return sum(this.arrived);
  }

  begin(tag: number): void {
    this.begun[bucketOf(tag)]++;
  }

  arrive(tag: number): void {
    this.arrived[bucketOf(tag)]++;
  }

  enter(tag: number): void {
    this.running[bucketOf(tag)]++;
    if (this.isClosed) this.retag();
  }

  /** For work that stops running, and will be entered again. */
  leave(tag: number): void {
    this.running[bucketOf(tag)]--;
    if (this.isClosed) this.retag();
  }

  finish(tag: number, count = 1): void {
    const bucket = bucketOf(tag);
    this.running[bucket]--;
    this.finished[bucket] += count;
    if (this.isClosed) this.retag();
    if (this.watchers.length > 0 && this.finished[bucket] === this.arrived[bucket]) this.notify();
  }

  /** Counts running work as waiting for a promise, until `settle`. */
  pend(tag: number): void {
    this.pending[bucketOf(tag)]++;
    if (this.isClosed) this.retag();
  }

  /** Ends what `pend` began. Call it just before `finish`. */
  settle(tag: number): void {
    this.pending[bucketOf(tag)]--;
  }

  /** Retags a held batch as old work, so that a later batch of its sender does not overtake it. Gives the new tag. */
  promote(tag: number): number {
    const old = tagOf(phaseOf(tag), OLD);
    this.begin(old);
    this.arrive(old);
    this.finished[bucketOf(tag)]++;
    return old;
  }

  /** Retags work that has arrived, so that it counts towards the sync after the one that would wait for it. Gives the new tag. */
  excuse(tag: number): number {
    if (bucketOf(tag) !== this.oldBucket) return tag;
    const late = tagOf(this.phase, LATE);
    this.begin(late);
    this.arrive(late);
    this.enter(tag);
    this.finish(tag);
    return late;
  }

  /** Whether the sender had come out of a sync that this rank is still in. */
  isAhead(tag: number): boolean {
    return phaseOf(tag) === nextPhase(this.phase);
  }

  /** Whether the sender was frozen, and this rank has not yet come out of that freeze. */
  isFrozen(tag: number): boolean {
    return tag === this.frozenTag;
  }

  /** Starts a sync or a freeze, and gives the counts of the work that it waits for. */
  close(mode: Mode): WorkCounts {
    this.mode = mode;
    this.isClosed = true;
    this.retag();
    const bucket = this.oldBucket;
    return mode === 'quiescing' ? this.everything() : this.countsOf((counts) => counts[bucket]);
  }

  reopen(): void {
    this.phase = nextPhase(this.phase);
    this.mode = 'open';
    this.isClosed = false;
    this.joinedSince = undefined;
    this.ledgers.phasesEnded++;
    this.retag();
  }

  /** Gives the counts of all work, whenever it begins. */
  everything(): WorkCounts {
    return this.countsOf(sum);
  }

  private countsOf(count: (counts: Float64Array) => number): WorkCounts {
    return {
      begun: () => count(this.begun),
      finished: () => count(this.finished),
      whenSettled: (callback) => {
        const tryNow = (): boolean => {
          this.ledgers.beforeCounting();
          const settled = count(this.finished) === count(this.arrived);
          if (settled) callback();
          return settled;
        };
        if (!tryNow()) this.watchers.push(tryNow);
      },
    };
  }

  private notify(): void {
    const { watchers } = this;
    this.watchers = [];
    for (const tryNow of watchers) if (!tryNow()) this.watchers.push(tryNow);
  }

  /** Where the work is counted that the sync under way, or else the next, waits for. */
  private get oldBucket(): number {
    return bucketOf(tagOf(this.phase, OLD));
  }

  /** While work that the sync waits for is running, whatever this rank begins may be its doing, and joins it. */
  private get mark(): Mark {
    const { mode } = this;
    if (mode === 'freezing' && this.pending[this.oldBucket] > 0) return JOINED;
    if (mode === 'open' || mode === 'quiescing' || this.isHeldOpen) return OLD;
    return mode === 'syncing' ? LATE : FROZEN;
  }

  private retag(): void {
    const tag = tagOf(this.phase, this.mark);
    if (tag === this.tag) return;
    this.ledgers.beforeRetag();
    this.tag = tag;
  }
}

/** A rank's ledgers. A peer may name one before its snapshot exists here, so they are made on demand. */
export class Ledgers {
  private readonly all = new Map<string, Ledger>();
  /** The ledger of every message of the program. */
  readonly program = this.get('program');
  /** The ledger of the runtime's own messages, which no sync waits for. */
  readonly control = this.get('control');
  /** A ledger that nothing reads, for ports with no snapshot and for the watchdog's messages. */
  readonly unread = this.get('');

  phasesEnded = 0;

  /**
   * @param beforeRetag Called while a ledger still has the tag that it is about to change.
   * @param beforeCounting Begins any work that is being held back.
   */
  constructor(
    readonly beforeRetag: () => void,
    readonly beforeCounting: () => void,
  ) {}

  /** The titles of the snapshots that have a mutator under way. */
  get unfinished(): string[] {
    return [...this.all.values()]
      .filter((ledger) => ledger.title !== '' && ledger.isRunning)
      .map(({ title }) => title);
  }

  /** The ledgers that are frozen or in a sync. */
  get closed(): Ledger[] {
    return [...this.all.values()].filter(({ mode }) => mode !== 'open');
  }

  get(key: string): Ledger {
    let ledger = this.all.get(key);
    if (ledger === undefined) this.all.set(key, (ledger = new Ledger(key, this)));
    return ledger;
  }

  delete(key: string): void {
    this.all.delete(key);
  }
}
