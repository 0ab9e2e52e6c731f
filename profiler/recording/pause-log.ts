import { CallSites, type RawSite } from './call-sites.js';
import { COLLECTIVES, OUTSIDE, type Pause, type Site } from './detail.js';

/** A wait of a thread, as far as this log follows it. */
export interface LoggedWait {
  readonly site: RawSite;
  readonly isMains: boolean;
}

/** In milliseconds. Two pauses with less between them, and no sign of work, are one. */
const GAP = 0.5;
/** A message was in time to end a wait if the rank had caught up within this share of the wait before. */
const PROMPT = 0.1;
/** Thousands of waits may be under way, and a pause can last a microsecond. */
const WAITS_LOOKED_AT = 8;
const NEXT_CALL = 'next call';
const FIELDS = 5;

const outside = (name: (typeof OUTSIDE)[number]): number => ~OUTSIDE.indexOf(name);

function outsideWork(): number {
  const pending = process.getActiveResourcesInfo().join();
  return outside(
    /FSReq|CloseReq/.test(pending) ? 'file' : /TCP|Pipe|UDP|TTY|Process/.test(pending) ? 'socket' : 'timer',
  );
}

/** Keeps each stretch in which a rank was idle, with what ended it and which wait it was part of. When it is full, the shortest half go. */
export class PauseLog {
  readonly sites = new CallSites();
  /** For each pause: its start, end, cause and site, and whether it was its wait's last. */
  private readonly kept: Float64Array;
  private length = 0;
  private shortest = 0;
  // The latest pause, which is kept when the next begins. Its cause and site come to light after it has ended.
  private start = NaN;
  private end = NaN;
  private cause = 0;
  private isCauseOpen = false;
  private isByNews = false;
  private site: RawSite | undefined = undefined;
  private isSiteOpen = false;
  private isLast = false;
  private pending = outside('timer');
  private isStuck = false;
  private caughtUpAt = 0;
  mainRanAt = 0;

  /** @param openWaits The rank's own list of those that are under way. */
  constructor(
    limit: number,
    private readonly openWaits: readonly { readonly wait: unknown }[],
  ) {
    this.kept = new Float64Array(FIELDS * limit);
  }

  begin(category: string, now: number, isMains: boolean): RawSite {
    const site = this.sites.current(category, now, isMains);
    site.count++;
    if (site.open++ > 0) site.overlapping++;
    return site;
  }

  /** @param from The rank whose message has ended it, if another's has. */
  resumed({ site, isMains }: LoggedWait, from: number | undefined, now: number): void {
    site.open--;
    this.isStuck = false;
    // A call that wakes a rank closes its wait before the pause is told of, so `chooseSite` has not seen that.
    const isCalled = site.category === NEXT_CALL && this.end > this.mainRanAt;
    if (isCalled || (this.isSiteOpen && from !== undefined)) [this.site, this.isSiteOpen] = [site, false];
    this.isLast ||= site === this.site;
    const blocked = now - this.mainRanAt;
    const isShown = this.cause === from && now - this.end < PROMPT * blocked;
    if (
      !isMains ||
      from === undefined ||
      isShown ||
      blocked < GAP ||
      now - this.caughtUpAt > PROMPT * blocked
    )
      return;
    this.keepLatest();
    this.keep(now, now, from, site.index, 1);
  }

  mainRuns(now: number): void {
    this.mainRanAt = now;
  }

  caughtUp(now: number): void {
    this.caughtUpAt = now;
  }

  fallsAsleep(): void {
    if (!this.isStuck) this.pending = outsideWork();
  }

  /** From now on the watchdog's timer is pending, which is nothing that the program waits for. */
  stuck(): void {
    this.isStuck = true;
    this.pending = outside('other ranks');
  }

  idled(start: number, end: number, byNews: boolean): void {
    if (!(this.isCauseOpen && start - this.end < GAP)) {
      this.keepLatest();
      this.start = start;
    }
    this.end = this.caughtUpAt = end;
    this.isCauseOpen = true;
    this.isByNews = byNews;
    this.chooseSite();
    this.cause = this.pending;
  }

  /** The first packet that comes after a pause has ended it, unless the program's timer or file has. */
  received(from: number): void {
    if (this.isCauseOpen && (this.isByNews || this.isStuck)) this.cause = from;
    this.isCauseOpen = false;
  }

  /** So has the room for one that goes before any work. The watchdog's own packets end nothing. */
  sent(to: number): void {
    if (this.isByNews || !this.isStuck) this.received(to);
  }

  worked(): void {
    this.isCauseOpen = false;
  }

  finish(origin: number): { pauses: Pause[]; sites: Site[] } {
    this.keepLatest();
    const pauses = Array.from({ length: this.length }, (_, i) => {
      const [start, end, cause, site, isLast] = this.kept.subarray(FIELDS * i, FIELDS * (i + 1));
      return { start: Math.max(0, start - origin), end: end - origin, cause, site, isLast: isLast === 1 };
    });
    return { pauses, sites: this.sites.finish() };
  }

  /**
   * A call of main's own comes first, so that no background thread hides it. When main is in a collective, the wait that the pause's
   * end resumes says more, as that of a task does.
   */
  private chooseSite(): void {
    let best: LoggedWait | undefined;
    let most = 0;
    for (let i = Math.min(WAITS_LOOKED_AT, this.openWaits.length) - 1; i >= 0; i--) {
      const wait = this.openWaits[i].wait as LoggedWait | undefined;
      const weight = wait === undefined ? 0 : !wait.isMains ? 1 : COLLECTIVES.has(wait.site.category) ? 2 : 3;
      if (weight < most) continue;
      best = wait;
      most = weight;
    }
    this.site = best?.site;
    this.isSiteOpen = most < 3;
  }

  private keepLatest(): void {
    if (this.cause < 0 && this.site?.category === NEXT_CALL) this.cause = outside(NEXT_CALL);
    if (this.end > this.start)
      this.keep(this.start, this.end, this.cause, this.site?.index ?? -1, Number(this.isLast));
    this.start = NaN;
    this.isCauseOpen = this.isSiteOpen = this.isLast = false;
  }

  private keep(start: number, end: number, cause: number, site: number, isLast: number): void {
    const { kept } = this;
    if (end - start < this.shortest) {
      if (site >= 0) this.sites.all[site].dropped += end - start;
      return;
    }
    const at = FIELDS * this.length++;
    kept[at] = start;
    kept[at + 1] = end;
    kept[at + 2] = cause;
    kept[at + 3] = site;
    kept[at + 4] = isLast;
    if (at + FIELDS === kept.length) this.thin();
  }

  private thin(): void {
    const { kept, length } = this;
    const lengths = new Float64Array(length).map((_, i) => kept[FIELDS * i + 1] - kept[FIELDS * i]);
    this.shortest = lengths.sort()[length >> 1] + 1e-6;
    this.length = 0;
    for (let at = 0; at < kept.length; at += FIELDS)
      this.keep(kept[at], kept[at + 1], kept[at + 2], kept[at + 3], kept[at + 4]);
  }
}
