// What happened in each slice of a run, from which the page makes its flame graph and its tables for any stretch.
import { OUTSIDE } from '../recording/detail.js';
import { type Activity, activityOf } from './activities.js';
import { keyOf, type Slices } from './explanation.js';
import type { Leg } from './path.js';
import type { Timeline } from './timeline.js';
import { waitOn } from './waits.js';

const MAX_DEPTH = 24;
/** In a slice, the stacks after so many count as one. */
const MAX_STACKS = 24;

type Step = Activity['step'];

const SMALLER: Step = { name: 'smaller parts', kind: 'other', file: '', line: 0 };

/** The program's functions, with the part of the library that the last was in as a leaf. */
export function stackOf({ functions, step }: Activity): Step[] {
  const frames = functions.slice(0, MAX_DEPTH).map((one) => ({ ...one, kind: 'program' as const }));
  return step.kind === 'program' && frames.length > 0 ? frames : [...frames, step];
}

/** Numbers things by their keys, in the order in which they come. */
class Numbering<T> {
  readonly items: T[] = [];
  private readonly numbers = new Map<string, number>();

  of(key: string, item: T): number {
    if (!this.numbers.has(key)) this.numbers.set(key, this.items.push(item) - 1);
    return this.numbers.get(key) as number;
  }
}

/** @param width Of a slice, in milliseconds. */
export function slicesOf(timelines: Timeline[], legs: Leg[], count: number, width: number): Slices {
  const [steps, stacks] = [new Numbering<Step>(), new Numbering<number[]>()];
  const numberOf = (stack: Step[]): number => {
    const numbers = stack.map((step) => steps.of(`${step.kind} ${keyOf(step)}`, step));
    return stacks.of(numbers.join(), numbers);
  };
  const known = new WeakMap<Activity, number>();
  const [work, path] = [0, 1].map(() => Array.from({ length: count }, () => new Map<number, number>()));
  const add = (sums: Map<number, number>, activity: Activity, length: number): void => {
    const stack = known.get(activity) ?? numberOf(stackOf(activity));
    known.set(activity, stack);
    sums.set(stack, (sums.get(stack) ?? 0) + length);
  };
  /** Without an activity, the stretch is shared out by the rank's samples. */
  const spread = (
    to: Map<number, number>[],
    timeline: Timeline,
    { start, end }: Pick<Leg, 'start' | 'end'>,
    activity?: Activity,
  ): void => {
    for (let slice = Math.max(0, Math.floor(start / width)); slice < count && slice * width < end; slice++) {
      const [from, until] = [Math.max(start, slice * width), Math.min(end, (slice + 1) * width)];
      if (activity) add(to[slice], activity, until - from);
      else timeline.eachBusy(from, until, (one, length) => add(to[slice], one, length));
    }
  };

  for (const timeline of timelines) {
    spread(work, timeline, timeline);
    for (const pause of timeline.pauses) {
      const { category = 'message', file = '', line = 0 } = timeline.detail.sites[pause.site] ?? {};
      const wait =
        pause.cause < 0 ? { name: OUTSIDE[~pause.cause], file: '', line: 0 } : { name: category, file, line };
      spread(work, timeline, pause, activityOf({ ...wait, kind: 'idle' }));
    }
  }
  for (const leg of legs)
    spread(path, timelines[leg.rank], leg, leg.pause || leg.isInTransit ? waitOn(timelines, leg) : undefined);

  const pairsOf = (sums: Map<number, number>): number[] => {
    const sorted = [...sums].sort((a, b) => b[1] - a[1]);
    const rest = sorted.splice(MAX_STACKS).reduce((sum, [, length]) => sum + length, 0);
    if (rest > 0) sorted.push([numberOf([SMALLER]), rest]);
    return sorted.flatMap(([stack, length]) => [stack, Math.round(1000 * length)]);
  };
  return { work: work.map(pairsOf), path: path.map(pairsOf), steps: steps.items, stacks: stacks.items };
}
