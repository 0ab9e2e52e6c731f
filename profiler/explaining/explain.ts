import { total } from '../recording/profile.js';
import { type Activity, UNKNOWN } from './activities.js';
import { chargesOf } from './charges.js';
import { type Explanation, keyOf, type Named, type Saving, type Step, Tally } from './explanation.js';
import { crowdedTablesOf, hotKeysOf } from './keys.js';
import { criticalPath, type Leg } from './path.js';
import { picturesOf } from './pictures.js';
import { replayer } from './savings.js';
import type { Timeline } from './timeline.js';
import { waitOn, waitsOf } from './waits.js';

/** Of the ranks' busy time, the share without a core from which the machine counts as busy. */
export const STARVED = 0.2;

const MAX_FUNCTIONS = 200;
const MAX_SAVINGS = 4;

type Spent = [activity: Activity, milliseconds: number][];

const addTo = <Key>(sums: Map<Key, number>, key: Key, amount: number): unknown =>
  sums.set(key, (sums.get(key) ?? 0) + amount);

/** The rank's busy time is known exactly, and the samples share it out. */
function spentBy(timeline: Timeline): Spent {
  const sums = new Map<Activity, number>();
  timeline.eachBusy(
    timeline.start,
    timeline.end,
    (activity, length) => activity.step.kind !== 'idle' && addTo(sums, activity, length),
  );
  const busy = 1000 * (timeline.profile.seconds - timeline.profile.idle);
  const sampled = total([...sums.values()]);
  return sampled > 0
    ? [...sums].map(([activity, length]) => [activity, (length * busy) / sampled])
    : [[UNKNOWN, busy]];
}

function spentOnPath(timelines: Timeline[], legs: Leg[]): Spent {
  const sums = new Map<Activity, number>();
  const waits = new Map<string, Activity>();
  for (const leg of legs) {
    if (leg.pause === undefined && !leg.isInTransit)
      timelines[leg.rank].eachBusy(leg.start, leg.end, (activity, length) => addTo(sums, activity, length));
    else {
      const wait = waitOn(timelines, leg);
      if (!waits.has(wait.key)) waits.set(wait.key, wait);
      addTo(sums, waits.get(wait.key), leg.end - leg.start);
    }
  }
  // The ranks start a few microseconds apart, so the path is that much longer than any of them ran.
  const elapsed = 1000 * timelines.reduce((most, { profile }) => Math.max(most, profile.seconds), 0);
  const length = total([...sums.values()]);
  return [...sums].map(([activity, part]) => [activity, (part * elapsed) / length]);
}

function byStep(spent: Spent): Step[] {
  const steps = new Tally<Activity['step']>();
  for (const [{ key, step }, length] of spent) steps.add(key, step, length);
  return steps.sorted;
}

function withCallees(spent: Spent): (Named & { seconds: number })[] {
  const functions = new Tally<Named>();
  for (const [activity, length] of spent)
    for (const one of activity.functions) functions.add(keyOf(one), one, length);
  return functions.sorted;
}

function savingsOf(timelines: Timeline[], onPath: Spent): Saving[] {
  // Those with most time of their own, and then those with most under them, among which `main` says least.
  const functions = withCallees(onPath);
  const all = functions.filter(({ name }) => name !== 'main');
  const own = byStep(onPath)
    .filter(({ kind }) => kind === 'program')
    .slice(0, MAX_SAVINGS)
    .map(keyOf);
  const wanted = new Set([...own, ...all.slice(0, MAX_SAVINGS).map(keyOf)]);
  const chosen = functions.filter((one) => wanted.has(keyOf(one)));
  const save = chosen.length > 0 ? replayer(timelines) : () => 0;
  return chosen.map((one) => {
    const under = timelines.flatMap(({ activities }) =>
      activities.filter(({ functions }) => functions.some((other) => keyOf(other) === keyOf(one))),
    );
    const halved = new Set(under);
    return { ...one, onPath: one.seconds, seconds: save((activity) => halved.has(activity)) / 1000 };
  });
}

function allocatorOf(timelines: Timeline[]): Named | undefined {
  const suspects = new Tally<Named>();
  for (const { stacks, activities } of timelines) {
    let latest: Named | undefined;
    for (const stack of stacks) {
      const { step, functions } = activities[stack];
      if (step.kind !== 'gc') latest = functions.at(-1);
      else if (latest !== undefined) suspects.add(keyOf(latest), latest, 1);
    }
  }
  const { name, file = '', line = 0 } = suspects.sorted.at(0) ?? {};
  return name === undefined ? undefined : { name, file, line };
}

export function explain(timelines: Timeline[]): Explanation {
  const spent = timelines.flatMap(spentBy);
  const steps = byStep(spent);
  const own = new Map(steps.map((step) => [keyOf(step), step.seconds]));
  const secondsOf = (kind: Step['kind']): number =>
    total(steps.filter((step) => step.kind === kind).map(({ seconds }) => seconds));
  const legs = criticalPath(timelines);
  const onPath = spentOnPath(timelines, legs);
  const handlers = new Tally<{ category: string }>();
  for (const [category, length] of timelines.flatMap(({ detail }) => detail.work))
    handlers.add(category, { category }, length);

  return {
    origins: {
      program: secondsOf('program'),
      library: secondsOf('library'),
      gc: secondsOf('gc'),
      idle: total(timelines.map(({ profile }) => profile.idle)),
      other: secondsOf('other'),
    },
    functions: withCallees(spent)
      .slice(0, MAX_FUNCTIONS)
      .map(({ seconds, ...one }) => ({ ...one, self: own.get(keyOf(one)) ?? 0, total: seconds })),
    library: steps
      .filter(({ kind }) => kind === 'library')
      .map(({ name, seconds }) => ({ module: name.split(': ')[0], category: name.split(': ')[1], seconds })),
    handlers: handlers.sorted,
    path: byStep(onPath),
    savings: savingsOf(timelines, onPath),
    waits: waitsOf(timelines),
    hotKeys: hotKeysOf(timelines),
    charges: chargesOf(spent, timelines[0].detail.structures),
    crowdedTables: crowdedTablesOf(timelines),
    allocator: allocatorOf(timelines),
    starved: Math.max(0, total(timelines.map(({ detail }) => detail.starved)) / 1000),
    aggregation: timelines[0].detail.aggregation,
    pictures: picturesOf(timelines, legs, spent),
  };
}
