/** What a rank is doing with a ledger. It is the low two bits of a tag. */
export const OPEN = 0;
export const SYNCING = 1;
export const FREEZING = 2;
/** Waiting for all work, whenever it begins. Tags say OPEN meanwhile. */
export const QUIESCING = 3;
export type Mode = typeof OPEN | typeof SYNCING | typeof FREEZING | typeof QUIESCING;

/** In a tag only: as OPEN, for work that begins in a freeze while old async work is pending, and may not be its doing. */
const JOINED = 3;

/** Phases wrap around, so that a tag fits in a byte. Ranks are never more than one phase apart. */
const PHASE_MASK = 63;

/** Work tagged SYNCING or FREEZING, whose two bits differ, belongs to the next sync. */
const bucketOf = (tag: number): number => ((tag >> 2) + ((tag ^ (tag >> 1)) & 1)) & 3;

const sum = (counts: Float64Array): number => counts[0] + counts[1] + counts[2] + counts[3];

/** Counts of work, for one sync or for the whole run. Summed over ranks, they tell whether any is left. */
export interface Tally {
  begun(): number;
  finished(): number;
  /** Calls back, at once if it can, when all of this work that is on this rank has finished. */
  whenSettled(callback: () => void): void;
}

/**
 * One rank's account of the work that a sync waits for: runs of messages, and anything that outlasts a handler.
 * Work carries the tag that the ledger had when it began. README.md has the protocol.
 */
export class Ledger {
  /** The tag for work that begins now. */
  tag = 0;
  mode: Mode = OPEN;
  /** What reports call its snapshot. */
  title = '';
  /** Since when a thread's own messages have been joining this sync, or Infinity once that has been reported. */
  joinedSince: number | undefined = undefined;
  /** How many pieces of its work are on the call stack. */
  depth = 0;
  private phase = 0;
  private readonly begun = new Float64Array(4);
  private readonly arrived = new Float64Array(4);
  private readonly finished = new Float64Array(4);
  private readonly running = new Float64Array(4);
  /** The part of the running work that waits for a promise. */
  private readonly pending = new Float64Array(4);
  private watchers: (() => boolean)[] = [];

  /**
   * @param key What all ranks call this ledger.
   */
  constructor(
    readonly key: string,
    private readonly book: Ledgers,
  ) {}

  get totalBegun(): number {
    return sum(this.begun);
  }

  get isRunning(): boolean {
    return sum(this.running) > 0;
  }

  /** Whether a sync or a freeze is under way and waits for work that is running on this rank. */
  get isHeldOpen(): boolean {
    return (this.mode === SYNCING || this.mode === FREEZING) && this.running[this.phase & 3] > 0;
  }

  /** The tag for work that waits for the end of this freeze. */
  get frozenTag(): number {
    return (this.phase << 2) | FREEZING;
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
    if (this.mode !== OPEN) this.retag();
  }

  finish(tag: number): void {
    const bucket = bucketOf(tag);
    this.running[bucket]--;
    this.finished[bucket]++;
    if (this.mode !== OPEN) this.retag();
    if (this.watchers.length > 0 && this.finished[bucket] === this.arrived[bucket]) this.notify();
  }

  /** Has running work wait for a promise, until `settle`. */
  pend(tag: number): void {
    this.pending[bucketOf(tag)]++;
    if (this.mode !== OPEN) this.retag();
  }

  /** Call just before `finish`. */
  settle(tag: number): void {
    this.pending[bucketOf(tag)]--;
  }

  /** Makes old work of a held run, so that a later run of its sender does not overtake it. Gives its new tag. */
  promote(tag: number): number {
    const old = tag & ~3;
    this.begin(old);
    this.arrive(old);
    this.finished[bucketOf(tag)]++;
    return old;
  }

  /** Whether the sender had come out of a sync that this rank is still in. */
  isAhead(tag: number): boolean {
    return tag >> 2 === ((this.phase + 1) & PHASE_MASK);
  }

  /** Whether the sender was frozen, and this rank has not yet come out of that freeze. */
  isFrozen(tag: number): boolean {
    return tag === this.frozenTag;
  }

  /** Starts a sync or a freeze, and gives the tally of the work that it waits for. */
  close(mode: Mode): Tally {
    this.mode = mode;
    this.retag();
    const bucket = this.phase & 3;
    return mode === QUIESCING ? this.everything() : this.tally((counts) => counts[bucket]);
  }

  reopen(): void {
    this.phase = (this.phase + 1) & PHASE_MASK;
    this.mode = OPEN;
    this.joinedSince = undefined;
    this.book.phasesEnded++;
    this.retag();
  }

  /** The tally of all work, whenever it begins. */
  everything(): Tally {
    return this.tally(sum);
  }

  private tally(count: (counts: Float64Array) => number): Tally {
    return {
      begun: () => count(this.begun),
      finished: () => count(this.finished),
      whenSettled: (callback) => {
        const tryNow = (): boolean => {
          this.book.beforeCounting();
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

  /** While work that the sync waits for is running, whatever this rank begins may be its doing, and joins it. */
  private retag(): void {
    const joins = this.mode === QUIESCING || this.isHeldOpen;
    const isInDoubt = this.mode === FREEZING && this.pending[this.phase & 3] > 0;
    const tag = (this.phase << 2) | (isInDoubt ? JOINED : joins ? OPEN : this.mode);
    if (tag === this.tag) return;
    this.book.beforeRetag();
    this.tag = tag;
  }
}

/** The two ledgers that account for a port's messages: the rank's, and that of the port's snapshot. */
export class Accounts {
  constructor(
    readonly outer: Ledger,
    readonly inner: Ledger,
  ) {}

  /** Both ledgers' tags, in 16 bits. */
  get tags(): number {
    return this.outer.tag | (this.inner.tag << 8);
  }

  begin(tags: number): void {
    this.outer.begin(tags & 255);
    this.inner.begin(tags >> 8);
  }

  arrive(tags: number): void {
    this.outer.arrive(tags & 255);
    this.inner.arrive(tags >> 8);
  }

  /** Begins work that stays on this rank. */
  beginHere(tags: number): void {
    this.begin(tags);
    this.arrive(tags);
  }

  enter(tags: number): void {
    this.outer.enter(tags & 255);
    this.inner.enter(tags >> 8);
  }

  /** The outer goes last, since the run may end inside that call. */
  finish(tags: number): void {
    this.inner.finish(tags >> 8);
    this.outer.finish(tags & 255);
  }

  isAhead(tags: number): boolean {
    return this.outer.isAhead(tags & 255) || this.inner.isAhead(tags >> 8);
  }

  isFrozen(tags: number): boolean {
    return this.inner.isFrozen(tags >> 8);
  }

  isJoined(tags: number): boolean {
    return ((tags >> 8) & 3) === JOINED;
  }

  /** The tags of a held run, after a joined one has come from its sender. */
  promoted(tags: number, joined: number): number {
    const frozen = ((joined >> 8) & ~3) | FREEZING;
    return tags >> 8 === frozen ? (tags & 255) | (this.inner.promote(frozen) << 8) : tags;
  }
}

/** A rank's ledgers. A peer may name one before its snapshot exists here, so they are made on demand. */
export class Ledgers {
  private readonly all = new Map<string, Ledger>();
  /** Every message of the program. */
  readonly program = this.get('program');
  /** The runtime's own messages, which no sync waits for. */
  readonly control = this.get('control');
  /** Takes the entries that nothing needs, which spares the hot path a branch. */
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

  get(key: string): Ledger {
    let ledger = this.all.get(key);
    if (ledger === undefined) this.all.set(key, (ledger = new Ledger(key, this)));
    return ledger;
  }

  delete(key: string): void {
    this.all.delete(key);
  }
}
