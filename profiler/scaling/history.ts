// What the ranks' testimonies say when they are put together. Times are in milliseconds.
import { indexAfter } from '../../tools/command/bisection.js';
import { activitiesOf, type Activity } from '../explaining/activities.js';
import type { Site } from '../recording/detail.js';
import { total } from '../recording/profile.js';
import { CAUSE, END, FIELDS, SENT, SITE, START } from './pauses.js';
import { resolved } from './stacks.js';
import type { Testimony } from './witness.js';

export interface Sample {
  readonly rank: number;
  readonly time: number;
  readonly activity: Activity;
}

/** A stretch of the critical path. */
export interface Stretch {
  readonly kind: 'work' | 'transit' | 'outside';
  readonly rank: number;
  readonly start: number;
  readonly end: number;
  /** The wait that it leads to the end of. */
  readonly site: Site | undefined;
}

export class History {
  readonly length: number;
  /** The ranks' time at work, summed. */
  readonly work: number;
  /** What the helper threads' work adds to the run. They take their time from a rank unless a core is idle. */
  readonly helping: number;
  /** For each rank, in order. */
  readonly samples: Sample[][];
  /** Up to here all pauses are known. */
  readonly known: number;
  /** When some rank's pause starts or ends, in order, and the ranks' idle time up to each such moment, summed. */
  private readonly moments: Float64Array;
  private readonly idleSoFar: Float64Array;

  constructor(readonly ranks: Testimony[]) {
    this.length = Math.max(...ranks.map(({ end }) => end));
    this.known = Math.min(this.length, ...ranks.map(({ idleness }) => idleness.fullAt));
    this.work = total(ranks.map(({ end, idleness }) => end - idleness.total));
    const busyShare = this.work / (ranks.length * this.length);
    this.helping = ranks.length > 1 ? (busyShare * ranks[0].helped) / ranks.length : 0;
    this.samples = ranks.map(({ samples }, rank) => {
      const activities = activitiesOf(resolved(samples));
      return samples.times.map((time, i) => ({ rank, time, activity: activities[samples.taken[i]] }));
    });
    const [starts, ends] = [START, END].map((field) => this.column(field).sort());
    const moments = (this.moments = new Float64Array(2 * starts.length + 1));
    const idleSoFar = (this.idleSoFar = new Float64Array(moments.length));
    for (let i = 1, started = 0, ended = 0; i < moments.length; i++) {
      const idle = started - ended;
      moments[i] =
        started < starts.length && starts[started] <= ends[ended] ? starts[started++] : ends[ended++];
      idleSoFar[i] = idleSoFar[i - 1] + idle * (moments[i] - moments[i - 1]);
    }
  }

  get predicted(): number {
    return this.length + this.helping;
  }

  /** The idle time between two moments, as a mean over the ranks. */
  idleBetween(start: number, end: number): number {
    return (this.idleBefore(end) - this.idleBefore(start)) / this.ranks.length;
  }

  samplesIn({ rank, start, end }: Stretch): Sample[] {
    const all = this.samples[rank];
    const after = (time: number): number => indexAfter(all.length, (i) => all[i].time, time);
    return all.slice(after(start), after(end));
  }

  /** Follows the critical path back from the end, through whatever ended each pause. */
  *path(): Generator<Stretch, void> {
    let rank = Math.max(
      0,
      this.ranks.findIndex(({ end }) => end === this.known),
    );
    let site: Site | undefined;
    for (let time = this.known; time > 0;) {
      const { idleness, sites } = this.ranks[rank];
      const { pauses } = idleness;
      const at =
        FIELDS * (indexAfter(pauses.length / FIELDS, (i) => pauses[FIELDS * i + START], time - 1e-9) - 1);
      const woken = at < 0 ? 0 : Math.min(time, pauses[at + END]);
      yield { kind: 'work', rank, start: woken, end: time, site };
      if (at < 0) return;
      site = sites[pauses[at + SITE]] ?? site;
      // What ends a pause after the moment that the path has come to has not caused that.
      const isSent = pauses[at + CAUSE] >= 0 && pauses[at + SENT] < time;
      time = Math.min(woken, pauses[at + (isSent ? SENT : START)]);
      yield { kind: isSent ? 'transit' : 'outside', rank, start: time, end: woken, site };
      if (isSent) rank = pauses[at + CAUSE];
    }
  }

  private column(field: number): Float64Array {
    const values = new Float64Array(total(this.ranks.map(({ idleness }) => idleness.pauses.length / FIELDS)));
    let next = 0;
    for (const { idleness } of this.ranks)
      for (let at = field; at < idleness.pauses.length; at += FIELDS) values[next++] = idleness.pauses[at];
    return values;
  }

  private idleBefore(time: number): number {
    const { moments, idleSoFar } = this;
    const next = indexAfter(moments.length, (i) => moments[i], time);
    if (next === moments.length) return idleSoFar[next - 1];
    const share = (time - moments[next - 1]) / (moments[next] - moments[next - 1]);
    return idleSoFar[next - 1] + share * (idleSoFar[next] - idleSoFar[next - 1]);
  }
}
