// Faults that a count shows. Each explains the library's time, so that needs no line of its own.
import type { Charge, Explanation } from '../explaining/explanation.js';
import { total } from '../recording/profile.js';
import { bytes, count, duration, percent, titleOf } from '../reports/format.js';
import { type Advice, type Figures, timeOf } from './figures.js';

/** Below this many messages in a packet, the packets cost more than the messages do. */
const FEW_MESSAGES = 16;
/** With fewer events than this for each rank, the end of a window costs more than sharing the events saves. */
const FEW_EVENTS = 100;
/** In seconds. A task that does less than this costs more to keep than to run. */
const SMALL_TASK = 3e-7;

export function* onPackets(
  { path, aggregation }: Explanation,
  { statistics }: Figures,
  length: number,
): Generator<Advice> {
  const { packetsSent = 0, bytesSent = 0, messagesSent = 0, suspensions = 0 } = statistics.runtime ?? {};
  const isSetLow = aggregation < 1024;
  // A program that waits for each packet has no more to put in it.
  if (messagesSent >= FEW_MESSAGES * packetsSent || packetsSent < 1000 || suspensions > packetsSent / 8)
    return;
  if (bytesSent / packetsSent > 1024) return;
  const seconds = timeOf(
    path,
    ({ name, kind }) => name.startsWith('runtime: ') || (kind === 'idle' && !name.startsWith('wait: ')),
  );
  yield [
    2 * (seconds / length),
    `${percent(seconds / length)} of the critical path is the handling of packets, which have only ${bytes(bytesSent / packetsSent)} on average. ${isSetLow ? `Raise --aggregation from ${aggregation}.` : 'Flush less often.'}`,
  ];
}

export function* onKeys(
  { hotKeys, path }: Explanation,
  { ranks }: Figures,
  length: number,
): Generator<Advice> {
  const inTables = timeOf(path, ({ name }) => name.startsWith('HashTable')) / length;
  for (const { table, key, count, total: all, rank } of hotKeys) {
    if (ranks.length === 1 || count < 10_000 || count / all < Math.min(0.25, 2 / ranks.length)) continue;
    yield [
      2 * inTables,
      `The key ${key} gets ${percent(count / all)} of the operations that reach ${table}, all on rank ${rank}. Merge its operations before sending them.`,
    ];
  }
}

export function* onOwners({ crowdedTables = [], path }: Explanation, length: number): Generator<Advice> {
  const inTables = timeOf(path, ({ name }) => name.startsWith('HashTable')) / length;
  for (const { table, rank, count: own, total: all } of crowdedTables)
    yield [
      0.5 + inTables,
      `Rank ${rank} gets ${percent(own / all)} of about ${count(Number(all.toPrecision(2)))} operations on ${table}, although no key is hot. The table's owner function places the keys unevenly: leave it out, or have it hash the key first.`,
    ];
}

/** @param overhead The share of the time that goes into anything but the program's own code. */
export function* onWindows({ statistics, ranks }: Figures, overhead: number): Generator<Advice> {
  const { events = 0, windows = 0 } = statistics.EventSimulation ?? {};
  if (ranks.length === 1 || windows < 1000 * ranks.length || events >= FEW_EVENTS * windows || overhead < 0.3)
    return;
  yield [
    2 * overhead,
    `The simulation's windows are too small to pay: the mean number of a rank's events in one is ${Number((events / windows).toPrecision(2))}, and ${percent(overhead)} of the time is waiting or the library's own work. Raise the lookahead, simulate more entities, or use fewer ranks.`,
  ];
}

/** For each module with tasks: its statistic for those that have run, and the cure. */
const FOR_TASKS = {
  TaskStealer: ['removed', 'Below some size, do the work in place, and add no more tasks.'],
  forkJoin: ['tasks', 'Below some size, recurse in place, and yield no more children.'],
};

export function* onTasks({ origins }: Explanation, { statistics, seconds }: Figures): Generator<Advice> {
  for (const [module, [statistic, cure]] of Object.entries(FOR_TASKS)) {
    const tasks = statistics[module]?.[statistic] ?? 0;
    if (tasks < 1e5) continue;
    const overhead = (origins.library + origins.gc) / seconds.measured;
    if (origins.program < SMALL_TASK * tasks && overhead > 0.3)
      yield [
        2 * overhead,
        `The ${count(tasks)} tasks of ${module} are too small: each has ${duration(origins.program / tasks)} of your own work, and ${percent(overhead)} of the time goes into the library and garbage. ${cure}`,
      ];
  }
}

function cureFor(codec: string, isVisited: boolean): string {
  if (/\bany\b/.test(codec))
    return 'Replace codec.any with a codec that says what the values are, such as codec.struct.';
  if (isVisited)
    return 'A visit decodes and encodes the whole value, so keep the fields that visits change in a table of their own.';
  return `Use fewer or narrower fields${/string/.test(codec) ? ', and numbers in place of strings' : ''}.`;
}

/** V8 mostly inlines a codec into a visit before a sample has met it. A visit to a large value does little else. */
const inCodecOf = ({ part, codec, seconds, inCodec }: Charge): number =>
  part === 'HashTable: visit' && (/ to .*\b(array|any)\b/.test(codec) || codec.split(',').length > 16)
    ? seconds
    : inCodec;

export function* onCodecs({ charges = [] }: Explanation, { seconds }: Figures): Generator<Advice> {
  const named = charges.filter(({ codec }) => codec !== '');
  for (const title of new Set(named.map(({ subject }) => titleOf(subject)))) {
    const own = named.filter(({ subject }) => titleOf(subject) === title);
    const share = total(own.map(inCodecOf)) / seconds.measured;
    const [{ part, codec }] = own.toSorted((a, b) => inCodecOf(b) - inCodecOf(a));
    if (share > 0.15)
      yield [
        2 * share,
        `${percent(share)} of the time is in the codec of ${title}, which is ${codec.replace(/(?<=.{60}).+/s, '…')}. ${cureFor(codec, part === 'HashTable: visit')}`,
      ];
  }
}

/** A part that takes this many times the most that its model allows is doing something unusual. */
const SUSPICIOUS = 3;

/** The parts whose operations a program can make dear, and how. The runtime's others vary too much by themselves. */
const WHY_DEAR: [part: RegExp, cure: string][] = [
  [/^HashTable: memory/, 'Give the table expected, so that it need not grow, and narrower codecs.'],
  [/^HashTable: send/, "Look at the key's and the value's codecs, and at any owner or hash function."],
  [
    /^HashTable/,
    "Look at the value's codec and its size, and at a hash function under which many keys collide.",
  ],
  [/^runtime: messages|^(?!runtime)/, 'Look at its codec, and at the size of the values.'],
];

/** Parts whose operations are each far dearer than the cost model has them. So it is not their number that is at fault. */
export function* onModel({ overhead = [], seconds }: Figures): Generator<Advice> {
  for (const { part, measured, modelled, margin } of overhead) {
    const cure = WHY_DEAR.find(([pattern]) => pattern.test(part))?.[1];
    const share = (measured - modelled) / seconds.measured;
    if (
      cure === undefined ||
      modelled <= margin ||
      measured < SUSPICIOUS * (modelled + margin) ||
      share < 0.2
    )
      continue;
    yield [
      share,
      `${part} takes ${duration(measured)}, where the cost model has ${duration(modelled)} for so many operations, so each is about ${Math.round(measured / modelled)} times as dear as usual. ${cure}`,
    ];
  }
}
