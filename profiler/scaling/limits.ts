// Why a run on many ranks takes longer than its share of a run on one. README.md has the method.
import type { Named } from '../explaining/explanation.js';
import type { Place } from '../recording/detail.js';
import { total } from '../recording/profile.js';
import { heaviest, LineTimes, narrowed, NOWHERE, type Weighed } from './blame.js';
import type { History, Sample } from './history.js';
import { type Losses, lossesOf, type Loss } from './losses.js';

export interface Limit extends Place {
  readonly kind: 'serial' | 'imbalance' | 'hot key' | 'extra work' | 'latency' | 'none';
  /** How much shorter the run would be without it. */
  readonly seconds: number;
  /** What else is known of it, or ''. */
  readonly note: string;
}

/** A line is serial if this share of its time is on the critical path, while the other ranks wait. */
const EXCLUSIVE = 0.75;

const limitOf = (kind: Limit['kind'], milliseconds: number, { file, line }: Place, note = ''): Limit => ({
  kind,
  file,
  line,
  seconds: milliseconds / 1000,
  note,
});

const sumOf = (losses: Loss[]): number => total(losses.map(({ lost }) => lost));
const weighed = (losses: Loss[]): Weighed[] => losses.map(({ activity, lost }) => [activity, lost]);
const busiestRank = (losses: Loss[]): [rank: number, lost: number] =>
  heaviest(losses.map(({ rank, lost }) => [rank, lost])) ?? [0, 0];

/** All samples of a run, each with its share of the ranks' work. */
function allWork({ samples, work }: History, test: (sample: Sample) => boolean = () => true): Weighed[] {
  const all = samples.flat();
  return all.filter(test).map(({ activity }) => [activity, work / all.length]);
}

const isRuntime = ({ activity }: Sample): boolean => activity.step.name.startsWith('runtime: ');
const isCollective = ({ activity }: Sample): boolean => activity.step.name === 'runtime: collectives';

/** The losses of the one rank that the path stays on because it has so many messages to serve, if there is one. */
function saturated(losses: Loss[]): Loss[] {
  const serving = losses.filter((loss) => loss.activity.isServing && !isCollective(loss));
  const [rank, lost] = busiestRank(serving);
  const own = losses.filter((loss) => loss.rank === rank);
  return lost > 0.6 * sumOf(serving) && lost > sumOf(own) / 3
    ? own.filter((loss) => loss.activity.isServing || loss.activity.step.kind === 'library')
    : [];
}

function hotKey(history: History, losses: Loss[]): Limit {
  const [rank] = busiestRank(losses);
  const { keys, structures } = history.ranks[rank];
  const hottest = keys.toSorted((a, b) => b.count - a.count).at(0);
  const everywhere = total(
    history.ranks.flatMap((other) =>
      other.keys.filter(({ table }) => table === hottest?.table).map((key) => key.total),
    ),
  );
  const isKey = hottest !== undefined && hottest.count > hottest.total / 4;
  // The handler is to blame if it takes most of the time, and otherwise the line that sends to it.
  const sending = allWork(
    history,
    ({ activity }) => !activity.isServing && /^(HashTable|runtime: messages)/.test(activity.step.name),
  );
  const inHandlers = narrowed(weighed(losses.filter(({ activity }) => activity.isServing)), (lines) =>
    lines.slice(0, 1),
  );
  const places: Named[] = [
    new LineTimes(inHandlers).best((_, lost) => lost, sumOf(losses) / 3),
    new LineTimes(sending).best((_, weight) => weight),
    structures.find(({ name }) => name === hottest?.table) ?? NOWHERE,
  ];
  const note = isKey
    ? `rank ${rank} gets ${Math.round((100 * hottest.total) / everywhere)}% of the operations on ${hottest.table}, most often for the key ${hottest.key}`
    : `rank ${rank} gets more messages than it can serve`;
  return limitOf('hot key', sumOf(losses), places.find(({ file }) => file !== '') ?? NOWHERE, note);
}

/** Tells work that only one rank at a time ever does from work of which one rank has too much. */
function serialAndImbalance(history: History, losses: Loss[]): Limit[] {
  const counted = (samples: Sample[]): LineTimes =>
    new LineTimes(samples.map(({ activity }) => [activity, 1]));
  const everywhere = counted(history.samples.flat());
  const alone = counted(losses.filter(({ isAlone }) => isAlone));
  const exclusivity = (place: Named): number => alone.of(place) / everywhere.of(place);
  const isSerial = ({ activity, isAlone }: Loss): boolean =>
    isAlone && activity.functions.some((place) => exclusivity(place) >= EXCLUSIVE);
  const [serial, uneven] = [losses.filter(isSerial), losses.filter((loss) => !isSerial(loss))];
  const whose = (some: Loss[], text: string): string => {
    const [rank, lost] = busiestRank(some);
    return lost > 0.7 * sumOf(some) ? `rank ${rank} ${text}` : '';
  };
  const serialLine = new LineTimes(weighed(serial)).best((place, lost) =>
    exclusivity(place) >= EXCLUSIVE ? lost : 0,
  );
  const unevenLine = new LineTimes(weighed(uneven)).best((_, lost) => lost, sumOf(uneven) / 4);
  const part = heaviest(
    uneven.map(({ activity: { step }, lost }) => [step.kind === 'library' ? step.name : '', lost]),
  )?.[0];
  return [
    limitOf('serial', sumOf(serial), serialLine, whose(serial, 'works alone')),
    limitOf(
      'imbalance',
      sumOf(uneven),
      unevenLine,
      [whose(uneven, 'is late'), part ? `most is in ${part}` : ''].filter(Boolean).join(', and '),
    ),
  ];
}

function extraWork(history: History, single: History): Limit {
  const extra = Math.max(0, history.work - single.work);
  const [now, before] = [allWork(history), allWork(single)];
  const linesBefore = new LineTimes(before);
  const innermost = new LineTimes(narrowed(now, (lines) => lines.slice(-1)));
  // A line scores by its rise, and by how much of its time that is, so a helper that does useful work too loses to its caller. A line that
  // only calls all the work says nothing.
  const scoreOf = (line: Named, weight: number): number =>
    linesBefore.of(line) > 0.8 * single.work && 2 * innermost.of(line) < weight
      ? 0
      : Math.max(0, weight - linesBefore.of(line)) ** 2 / weight;
  const place = new LineTimes(now).best(scoreOf, extra / 6);
  const byPart =
    (sign: number) =>
    ([{ step }, weight]: Weighed) =>
      [step.kind === 'library' ? step.name : "the program's own code", sign * weight] as const;
  const [part] = heaviest([...now.map(byPart(1)), ...before.map(byPart(-1))]) ?? [];
  const note = `the ranks together work ${(history.work / single.work).toFixed(1)} times as long as one${part ? `, and most of the rise is in ${part}` : ''}`;
  return limitOf('extra work', extra / history.ranks.length + history.helping, place, note);
}

function latency({ waits, outside }: Losses, inRuntime: Loss[]): Limit {
  const all = [...waits, ...inRuntime.map(({ site, lost }) => [site, lost] as const)];
  const lost = total(all.map(([, length]) => length));
  const named = all.flatMap(([site, length]) =>
    site ? [[`${site.file}:${site.line}`, length, site] as const] : [],
  );
  const [key] = heaviest(named.map(([place, length]) => [place, length])) ?? [];
  const site = named.find(([place]) => place === key)?.[2];
  return outside > lost
    ? limitOf('latency', lost + outside, NOWHERE, 'the ranks wait for a timer, a file or a socket')
    : limitOf('latency', lost + outside, site ?? NOWHERE, site ? `the ranks wait in ${site.category}` : '');
}

/** All five, with the costliest first. With a share of the single rank's work they add up to the run's time. */
export function limitsOf(history: History, single: History): Limit[] {
  if (history.ranks.length === 1) return [limitOf('none', 0, NOWHERE)];
  const losses = lossesOf(history);
  const hot = new Set(saturated(losses.working));
  const others = losses.working.filter((loss) => !hot.has(loss));
  return [
    hotKey(history, [...hot]),
    ...serialAndImbalance(
      history,
      others.filter((loss) => !isRuntime(loss)),
    ),
    extraWork(history, single),
    latency(losses, others.filter(isRuntime)),
  ].sort((a, b) => b.seconds - a.seconds);
}
