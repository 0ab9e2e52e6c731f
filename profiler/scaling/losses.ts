// Shares the ranks' idle time among the stretches of the critical path, for which they were waiting. Times are in milliseconds.
import type { Site } from '../recording/detail.js';
import { total } from '../recording/profile.js';
import type { History, Sample } from './history.js';

/** Work between two pauses that is no longer than this is only the way of a message through a rank. */
const SHORT_WORK = 0.1;
/** How many ranks are idle at a sample is taken from this long a time around it. */
const AROUND = 0.05;

/** A sample on the path, with the idle time that it stands for, as a mean over the ranks. */
export interface Loss extends Sample {
  readonly lost: number;
  /** Hardly any other rank was at work then. */
  readonly isAlone: boolean;
  readonly site: Site | undefined;
}

export interface Losses {
  /** What messages on their way have cost, by the wait that they ended. */
  readonly waits: Map<Site | undefined, number>;
  /** What waits for timers, files and sockets have cost. */
  readonly outside: number;
  readonly working: Loss[];
}

export function lossesOf(history: History): Losses {
  const { length, known, work } = history;
  const ranks = history.ranks.length;
  const waits = new Map<Site | undefined, number>();
  const working: Loss[] = [];
  let [outside, inWork] = [0, 0];
  for (const stretch of history.path()) {
    const { kind, start, end, site } = stretch;
    const idle = history.idleBetween(start, end);
    if (kind === 'outside') outside += end - start;
    else if (kind === 'transit' || end - start < SHORT_WORK)
      waits.set(site, (waits.get(site) ?? 0) + (kind === 'transit' ? end - start : idle));
    else {
      inWork += idle;
      for (const sample of history.samplesIn(stretch)) {
        const [from, to] = [Math.max(start, sample.time - AROUND), Math.min(end, sample.time + AROUND)];
        const lost = history.idleBetween(from, to) / (to - from) || 0;
        working.push({ ...sample, lost, isAlone: (1 - lost) * ranks < 1.5 + ranks / 16, site });
      }
    }
  }

  // A wait on the path costs all of its length, even while other ranks work. What the ranks' idle time has left is for the work.
  const idle = Math.max(0, length - work / ranks);
  const waited = total([...waits.values()]) + outside;
  const sampled = total(working.map(({ lost }) => lost));
  const forWaits = sampled > 0 && inWork > 0 ? Math.min(idle, (waited * length) / known) : idle;
  const scale = waited > 0 ? forWaits / waited : 0;
  return {
    waits: new Map([...waits].map(([site, lost]) => [site, scale * lost])),
    outside: scale * outside,
    working: working
      .filter(({ lost }) => lost > 0)
      .map((loss) => ({ ...loss, lost: (loss.lost * (idle - forWaits)) / sampled })),
  };
}
