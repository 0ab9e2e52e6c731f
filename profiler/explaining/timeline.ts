import { indexAfter } from '../../tools/command/bisection.js';
import type { Detail, Pause } from '../recording/detail.js';
import type { RankProfile } from '../recording/profile.js';
import { activitiesOf, type Activity, UNKNOWN } from './activities.js';

/** In milliseconds. Ranks whose clocks show starts this close are on one machine. Others are taken to have started together. */
const SAME_CLOCK = 200;

/** One rank's run, in milliseconds on a clock that all share. Any moment outside its pauses belongs to the next sample that is outside them. */
export class Timeline {
  readonly end: number;
  readonly pauses: Pause[];
  readonly activities: Activity[];
  /** The samples outside the pauses. */
  readonly times: number[] = [];
  readonly stacks: number[] = [];

  constructor(
    readonly profile: RankProfile,
    readonly detail: Detail,
    readonly start: number,
  ) {
    this.end = start + 1000 * profile.seconds;
    this.activities = activitiesOf(detail.samples);
    const { times, taken } = detail.samples;
    this.pauses = detail.pauses.map((pause) => ({
      ...pause,
      start: start + pause.start,
      end: start + pause.end,
    }));
    times.forEach((since, i) => {
      const time = start + since;
      if ((this.pauses.at(this.pauseAfter(time))?.start ?? time) < time) return;
      this.times.push(time);
      this.stacks.push(taken[i]);
    });
  }

  /** The index of the first pause that ends after a time. */
  pauseAfter(time: number): number {
    return indexAfter(this.pauses.length, (i) => this.pauses[i].end, time);
  }

  /** Calls back for each piece of a stretch that is outside the pauses, with its sample's index. */
  eachBusy(
    from: number,
    to: number,
    each: (activity: Activity, length: number, sample: number) => void,
  ): void {
    const { pauses, times, stacks } = this;
    let sample = indexAfter(times.length, (i) => times[i], from);
    for (let at = from, next = this.pauseAfter(from); at < to;) {
      if (next < pauses.length && pauses[next].start <= at) {
        at = pauses[next++].end;
        continue;
      }
      while (sample < times.length && times[sample] <= at) sample++;
      const end = Math.min(to, pauses.at(next)?.start ?? to, times.at(sample) ?? to);
      const index = Math.min(sample, times.length - 1);
      each(index < 0 ? UNKNOWN : this.activities[stacks[index]], end - at, index);
      at = end;
    }
  }
}

export function timelinesOf(ranks: { profile: RankProfile; detail?: Detail | undefined }[]): Timeline[] {
  const origins = ranks.map(({ detail }) => detail?.origin ?? 0);
  const first = origins.reduce((a, b) => Math.min(a, b));
  const isShared = origins.every((origin) => origin - first < SAME_CLOCK);
  return ranks.map(
    ({ profile, detail }, rank) =>
      new Timeline(profile, detail as Detail, isShared ? origins[rank] - first : 0),
  );
}
