// What the page draws, at a size that does not grow with the run.
import type { Activity } from './activities.js';
import { type Explanation, type Flame, keyOf, type Named, type Origin, ORIGINS } from './explanation.js';
import type { Leg } from './path.js';
import { slicesOf, stackOf } from './slices.js';
import type { Timeline } from './timeline.js';

const SLICES = 1000;
const MAX_LANES = 24;
const MAX_GROUPS = 16;
/** Narrower frames are left out of the flame graph. */
const LEAST_SHARE = 0.002;

const indexOfMost = (values: number[]): number =>
  values.reduce((best, value, i) => (value > values[best] ? i : best), 0);

function laneOf(timeline: Timeline, width: number): string {
  const letterAt = (slice: number): string => {
    const lengths = ORIGINS.map((origin) => (origin === 'idle' ? width : 0));
    const [from, to] = [Math.max(timeline.start, slice * width), Math.min(timeline.end, (slice + 1) * width)];
    timeline.eachBusy(from, to, ({ step }, length) => {
      lengths[ORIGINS.indexOf(step.kind)] += length;
      lengths[ORIGINS.indexOf('idle')] -= length;
    });
    return ORIGINS[indexOfMost(lengths)][0];
  };
  return Array.from({ length: SLICES }, (_, slice) => letterAt(slice)).join('');
}

function pathRanks(legs: Leg[], width: number): number[] {
  const slices = Array.from({ length: SLICES }, () => new Map<number, number>());
  for (const { rank, start, end } of legs)
    for (let slice = Math.floor(start / width); slice < SLICES && slice * width < end; slice++) {
      const overlap = Math.min(end, (slice + 1) * width) - Math.max(start, slice * width);
      slices[slice].set(rank, (slices[slice].get(rank) ?? 0) + overlap);
    }
  return slices.map((ranks) => [...ranks.keys()][indexOfMost([...ranks.values()])] ?? 0);
}

interface Branch extends Named {
  readonly kind: Origin;
  seconds: number;
  readonly children: Map<string, Branch>;
}

function flameOf(spent: [Activity, number][]): Flame[] {
  const root: Branch = {
    name: 'all work',
    file: '',
    line: 0,
    kind: 'other',
    seconds: 0,
    children: new Map(),
  };
  for (const [activity, milliseconds] of spent) {
    let branch = root;
    root.seconds += milliseconds / 1000;
    for (const frame of stackOf(activity)) {
      const key = keyOf(frame);
      if (!branch.children.has(key)) branch.children.set(key, { ...frame, seconds: 0, children: new Map() });
      branch = branch.children.get(key) as Branch;
      branch.seconds += milliseconds / 1000;
    }
  }
  const flatten = ({ children, ...frame }: Branch, depth: number): Flame[] => [
    { ...frame, depth },
    ...[...children.values()]
      .filter(({ seconds }) => seconds >= LEAST_SHARE * root.seconds)
      .sort((a, b) => b.seconds - a.seconds)
      .flatMap((child) => flatten(child, depth + 1)),
  ];
  return flatten(root, 0);
}

function trafficOf(timelines: Timeline[]): number[][] {
  const size = Math.ceil(timelines.length / MAX_GROUPS);
  const length = Math.ceil(timelines.length / size);
  const bytes = Array.from({ length }, () => new Array<number>(length).fill(0));
  timelines.forEach(({ detail }, from) => {
    for (const [to, count] of detail.traffic) bytes[Math.floor(from / size)][Math.floor(to / size)] += count;
  });
  return bytes;
}

/** @param spent The milliseconds of each activity. */
export function picturesOf(
  timelines: Timeline[],
  legs: Leg[],
  spent: [Activity, number][],
): Explanation['pictures'] {
  const width = timelines.reduce((last, { end }) => Math.max(last, end), 0) / SLICES;
  const path = pathRanks(legs, width);
  const shown = [...new Set([...path, ...timelines.keys()])].slice(0, MAX_LANES).sort((a, b) => a - b);
  return {
    lanes: shown.map((rank) => ({ rank, slices: laneOf(timelines[rank], width) })),
    path,
    flame: flameOf(spent),
    stretches: slicesOf(timelines, legs, SLICES, width),
    traffic: trafficOf(timelines),
  };
}
