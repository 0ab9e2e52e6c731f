import type { Explanation, Step } from '../explaining/explanation.js';
import { COLLECTIVES, OUTSIDE } from '../recording/detail.js';
import { type Latencies, total } from '../recording/profile.js';
import { bytes, duration, percent, titleOf } from '../reports/format.js';
import { KNOWN_WAITS, usualCure } from './cures.js';
import { explainWait } from './waiting.js';

/** Anything that takes less than this share of the time is not worth a line. */
const WORTHWHILE = 0.08;
const MAX_LINES = 4;
/** Below this many messages in a packet, the packets cost more than the messages do. */
const FEW_MESSAGES = 16;
/** With fewer events than this for each rank, the end of a window costs more than sharing the events saves. */
const FEW_EVENTS = 100;
/** A part of the library gets a line of its own from this share of the path on. */
const LARGE_PART = 0.25;
/** In seconds. In a shorter run the library's time is mostly that of compiling it. */
const SHORT_RUN = 0.25;

/** A service's time between calls is its host's to spend, and a deadlock has a report of its own. */
const BEYOND_CURE = /: (next call|other ranks)$/;

/** What advice needs of a report. */
export interface Figures {
  readonly seconds: { readonly measured: number; readonly idle: number };
  readonly latency: { readonly critical: Latencies };
  readonly ranks: unknown[];
  readonly imbalance: number;
  readonly failure?: string | undefined;
  readonly statistics: Record<string, Record<string, number> | undefined>;
}

/** A line comes before those of less weight, which is about the share of the time that following it could save. */
type Line = [weight: number, text: string];

const timeOf = (steps: Step[], test: (step: Step) => boolean): number =>
  total(steps.filter(test).map(({ seconds }) => seconds));

const FOR_PARTS: Record<string, string> = {
  'HashTable: memory': 'the cache misses and growth of hash tables. Use narrower codecs, or more ranks.',
  'HashTable: visit':
    "handing entries to a table's handlers and procedures. A value of varying width is decoded and encoded whole each time, so keep what they use most in a table of fixed width.",
  'io: read':
    'reading and parsing the input. Give the reader a codec that names only the fields in use, or take them as columns with readColumns.',
  'io: write': 'writing the output, all of which goes through rank 0. Write less, or a file on each rank.',
  'runtime: threads': 'switching threads. In hot loops use the forms that make no promise.',
};

function* onPath({ path, savings, allocator }: Explanation, length: number): Generator<Line> {
  const share = (seconds: number): string => `${percent(seconds / length)} of the critical path is`;
  for (const { name, kind, seconds } of path) {
    const weight = seconds / length;
    if (name.startsWith('wait: '))
      yield [
        weight,
        `${share(seconds)} waiting for a ${name.slice(6)}, with nothing else to do. Have several under way at once, or wait less.`,
      ];
    else if (kind === 'gc')
      yield [
        weight > 0.15 ? 1.5 * weight : 0,
        `${share(seconds)} garbage collection${allocator ? `, mostly during ${titleOf(allocator)}` : ''}. Make or keep fewer objects: typed arrays and a HashTable's entries cost it nothing.`,
      ];
    else if (kind === 'library' && weight > LARGE_PART)
      yield [
        weight / 2,
        `${share(seconds)} ${Object.hasOwn(FOR_PARTS, name) ? FOR_PARTS[name] : `the library's own work in ${name}. Give it fewer or smaller operations.`}`,
      ];
  }
  for (const saving of savings) {
    const own = timeOf(
      path,
      ({ name, file, line }) => name === saving.name && file === saving.file && line === saving.line,
    );
    const callees = saving.onPath > 1.1 * own ? ', with what it calls,' : '';
    if (own > length * 0.15)
      yield [
        saving.seconds / length,
        `${share(own)} ${titleOf(saving)}. Halving its time${callees} would save ${duration(saving.seconds)}.`,
      ];
  }
}

/** The library's time, when it is large as a whole and no part of it is. */
function* onLibrary(path: Step[], { statistics }: Figures, length: number): Generator<Line> {
  const parts = path.filter(({ kind }) => kind === 'library');
  const share = timeOf(parts, () => true) / length;
  if (share < 0.35 || parts.some(({ seconds }) => seconds > LARGE_PART * length)) return;
  const { messagesSent = 0, localMessages = 0 } = statistics.runtime ?? {};
  const largest = parts.slice(0, 3).map(({ name, seconds }) => `${name} (${percent(seconds / length)})`);
  const messages = messagesSent + localMessages;
  const cure =
    messages > 1e6
      ? `The ranks sent ${messages.toLocaleString('en')} messages: merge or drop some before sending them, or send numbers in place of strings.`
      : 'Give it fewer or smaller operations.';
  yield [
    share / 2,
    `${percent(share)} of the critical path is the library's own work, most in ${largest.join(', ')}. ${cure}`,
  ];
}

function* onPackets(
  { path, aggregation }: Explanation,
  { statistics }: Figures,
  length: number,
): Generator<Line> {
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

function* onKeys({ hotKeys, path }: Explanation, { ranks }: Figures, length: number): Generator<Line> {
  const inTables = timeOf(path, ({ name }) => name.startsWith('HashTable')) / length;
  for (const { table, key, count, total: all, rank } of hotKeys) {
    if (ranks.length === 1 || count < 10_000 || count / all < Math.min(0.25, 2 / ranks.length)) continue;
    yield [
      2 * inTables,
      `The key ${key} gets ${percent(count / all)} of the operations that reach ${table}, all on rank ${rank}. Merge its operations before sending them.`,
    ];
  }
}

/** @param overhead The share of the time that goes into anything but the program's own code. */
function* onWindows({ statistics, ranks }: Figures, overhead: number): Generator<Line> {
  const { events = 0, windows = 0 } = statistics.EventSimulation ?? {};
  if (ranks.length === 1 || windows < 1000 * ranks.length || events >= FEW_EVENTS * windows || overhead < 0.3)
    return;
  yield [
    2 * overhead,
    `The simulation's windows are too small to pay: the mean number of a rank's events in one is ${Number((events / windows).toPrecision(2))}, and ${percent(overhead)} of the time is waiting or the library's own work. Raise the lookahead, simulate more entities, or use fewer ranks.`,
  ];
}

function* explained(whole: Explanation, figures: Figures): Generator<Line> {
  const explanation = { ...whole, path: whole.path.filter(({ name }) => !BEYOND_CURE.test(name)) };
  const waits = whole.waits.filter(
    ({ category, culprit }) => !OUTSIDE.includes(category as 'timer') && !BEYOND_CURE.test(culprit.name),
  );
  const length = timeOf(explanation.path, () => true);
  const measured = length * figures.ranks.length;
  const parallelism = (figures.seconds.measured - figures.seconds.idle) / length;
  const packets = [...onPackets(explanation, figures, length)];
  const keys = [...onKeys(explanation, figures, length)];
  const useful = timeOf(explanation.path, ({ kind }) => kind === 'program') / length;
  const windows = [
    ...onWindows(figures, Math.max(1 - useful, figures.seconds.idle / figures.seconds.measured)),
  ];
  yield* [...packets, ...keys, ...windows];
  const isLibraryExplained = packets.length + keys.length + windows.length > 0 || length < SHORT_RUN;
  const path = explanation.path.filter(({ kind }) => !(isLibraryExplained && kind === 'library'));
  yield* onPath({ ...explanation, path }, length);
  yield* onLibrary(path, figures, length);
  for (const wait of waits) {
    if (figures.failure !== undefined && wait.culprit.kind === 'idle') continue;
    if (windows.length > 0 && wait.category === 'run') continue;
    if (packets.length > 0 && wait.culprit.kind !== 'program') continue;
    const text = explainWait(wait, { parallelism, modules: Object.keys(figures.statistics) });
    const share = wait.seconds / measured;
    // Idle time that a cure removes is saved whole, where a faster function saves half.
    if (share >= WORTHWHILE)
      yield [
        (wait.culprit.name.startsWith('wait: ') ? 1 : 2) * share,
        `${percent(share)} of the time is ${text}`,
      ];
  }
}

/** For a stored run that has no samples. */
function* fromLatencies(figures: Figures): Generator<Line> {
  const { seconds, latency, imbalance, statistics } = figures;
  yield* onWindows(figures, seconds.idle / seconds.measured);
  const line = (categories: string[], text: string): Line => {
    const share =
      total(categories.map((category) => latency.critical[category]?.seconds ?? 0)) / seconds.measured;
    return [share, `${percent(share)} of the time is ${text}`];
  };
  for (const category of KNOWN_WAITS) {
    const { what, cure } = usualCure(category, Object.keys(statistics));
    yield line([category], `${what}. ${cure}`.trim());
  }
  yield line(
    [...COLLECTIVES],
    `waiting in collectives, and the busiest rank works ${imbalance.toFixed(1)} times the mean.`,
  );
}

/** A few lines that follow from the figures, the weightiest first. */
export function advise(figures: Figures, explanation?: Explanation): string[] {
  const lines = [...(explanation ? explained(explanation, figures) : fromLatencies(figures))];
  const worthwhile = lines.filter(([weight]) => weight >= WORTHWHILE).sort((a, b) => b[0] - a[0]);
  if (worthwhile.length > 0) return worthwhile.slice(0, MAX_LINES).map(([, text]) => text);
  return explanation && timeOf(explanation.path, () => true) < SHORT_RUN
    ? ['The run is too short to tune. Give it an input that takes a second or more.']
    : ['No function, wait or overhead stands out.'];
}
