import type { Charge, Explanation, Step } from '../explaining/explanation.js';
import { COLLECTIVES, OUTSIDE } from '../recording/detail.js';
import { total } from '../recording/profile.js';
import { duration, percent, titleOf } from '../reports/format.js';
import { onCodecs, onKeys, onModel, onOwners, onPackets, onTasks, onWindows } from './causes.js';
import { KNOWN_WAITS, usualCure } from './cures.js';
import { type Advice, type Figures, timeOf } from './figures.js';
import { explainWait, mayBeNoise } from './waiting.js';

/** Anything that takes less than this share of the time is not worth a line. */
const WORTHWHILE = 0.08;
const MAX_LINES = 4;
/** A part of the library gets a line of its own from this share of the path on. */
const LARGE_PART = 0.25;
/** A run without a fault is called healthy if the program's own code has this share of the time. */
const HEALTHY = 0.6;
/** In seconds. In a shorter run the library's time is mostly that of compiling it. */
const SHORT_RUN = 0.25;

/** A service's time between calls is its host's to spend, and a deadlock has a report of its own. */
const BEYOND_CURE = /: (next call|other ranks)$/;

const FOR_PARTS: Record<string, string> = {
  'HashTable: memory':
    'the cache misses and growth of hash tables. Give a table expected if it has none, so that it need not grow, and use narrower codecs or more ranks.',
  'HashTable: visit':
    "handing entries to a table's handlers and procedures. If all that they do is add, or keep the least or the greatest, insert with a named onDuplicate such as 'sum' instead. Otherwise keep what they use most in a table of small, fixed width.",
  'HashTable: iterate':
    "going through a table's entries. localEntries and top each make every key, so do all in one updateLocal, which makes a key only if you read it.",
  'HashTable: send':
    'encoding and routing operations on tables. Give a table whole columns with insertMany, and keys of a fixed width.',
  'HashTable: lookup':
    'lookups in tables. Ask for many keys at once with getMany, or read a table that no longer changes inside share.',
  'EventSimulation: work':
    'keeping and sorting events. Schedule none that is sure to be ignored, and give them a narrow codec of fixed width.',
  'Multimap: work':
    "sending and grouping a multimap's values. If all that you need of a group is a sum, a least or a greatest, insert into a table with a named onDuplicate instead. Otherwise keep its keys short, and add only the fields in use.",
  'io: write': 'writing the output, all of which goes through rank 0. Write less, or a file on each rank.',
  'runtime: threads': 'switching threads. In hot loops use the forms that make no promise.',
};

/** The cure for a part of the library. A program that reads in bulk already is not told to. */
function cureOf(part: string, { statistics }: Figures): string {
  if (part !== 'io: read')
    return Object.hasOwn(FOR_PARTS, part)
      ? FOR_PARTS[part]
      : `the library's own work in ${part}. Give it fewer or smaller operations.`;
  const { bytesRead = 0, bytesInBulk = 0 } = statistics.io ?? {};
  return 2 * bytesInBulk > bytesRead
    ? 'reading and parsing the input, which the program already takes in bulk. Only a smaller input, one that is not compressed, or more ranks will shorten that.'
    : 'reading and parsing the input. Give the reader a codec that names only the fields in use, or take them as columns with readColumns.';
}

/** Names what a part of the library mostly works for, as far as that is known. */
function mostlyFor(part: string, charges: Charge[]): string {
  const own = charges.filter((charge) => charge.part === part);
  if (own.length === 0 || 2 * own[0].seconds < total(own.map(({ seconds }) => seconds))) return '';
  const [subject, caller] = [own[0].subject, own[0].caller].map(titleOf);
  return subject + caller === ''
    ? ''
    : ` Most is${subject && ` for ${subject}`}${caller && ` in calls from ${caller}`}.`;
}

function* onPath(
  { path, allocator, charges = [] }: Explanation,
  figures: Figures,
  length: number,
): Generator<Advice> {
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
        `${share(seconds)} garbage collection${allocator ? `, mostly during ${titleOf(allocator)}` : ''}. Make or keep fewer objects: typed arrays cost it nothing.`,
      ];
    else if (kind === 'library' && weight > LARGE_PART)
      yield [weight / 2, `${share(seconds)} ${cureOf(name, figures)}${mostlyFor(name, charges)}`];
  }
}

function* onFunctions({ path, savings }: Explanation): Generator<Advice> {
  const length = timeOf(path);
  for (const saving of savings) {
    const own = timeOf(
      path,
      ({ name, file, line }) => name === saving.name && file === saving.file && line === saving.line,
    );
    const callees = saving.onPath > 1.1 * own ? ', with what it calls,' : '';
    if (own > length * 0.15)
      yield [
        saving.seconds / length,
        `${percent(own / length)} of the critical path is ${titleOf(saving)}. Halving its time${callees} would save ${duration(saving.seconds)}.`,
      ];
  }
}

/** The library's time, when it is large as a whole and no part of it is. */
function* onLibrary(path: Step[], figures: Figures, length: number): Generator<Advice> {
  const parts = path.filter(({ kind }) => kind === 'library');
  const share = timeOf(parts) / length;
  if (share < 0.35 || parts.some(({ seconds }) => seconds > LARGE_PART * length)) return;
  const { messagesSent = 0, localMessages = 0 } = figures.statistics.runtime ?? {};
  const largest = parts.slice(0, 3).map(({ name, seconds }) => `${name} (${percent(seconds / length)})`);
  const messages = messagesSent + localMessages;
  const isAboutMessages = /^runtime|: send$/.test(parts[0].name);
  const cure = !isAboutMessages
    ? `The largest is ${cureOf(parts[0].name, figures)}`
    : messages > 1e6
      ? `The ranks sent ${messages.toLocaleString('en')} messages: merge or drop some before sending them, or send numbers in place of strings.`
      : 'Give it fewer or smaller operations.';
  yield [
    share / 2,
    `${percent(share)} of the critical path is the library's own work, most in ${largest.join(', ')}. ${cure}`,
  ];
}

/** Lines on what is wrong. */
function* faultsIn(explanation: Explanation, figures: Figures): Generator<Advice> {
  const { seconds, ranks, statistics, failure } = figures;
  const length = timeOf(explanation.path);
  const useful = timeOf(explanation.path, ({ kind }) => kind === 'program') / length;
  const packets = [...onPackets(explanation, figures, length)];
  const owners = [...onOwners(explanation, length)];
  const windows = [...onWindows(figures, Math.max(1 - useful, seconds.idle / seconds.measured))];
  const garbageMakers = [...onTasks(explanation, figures), ...onCodecs(explanation, figures)];
  const causes = [
    ...packets,
    ...owners,
    ...windows,
    ...garbageMakers,
    ...onKeys(explanation, figures, length),
  ];
  yield* causes;
  if (causes.length === 0 && length >= SHORT_RUN) yield* onModel(figures);
  const isExplained = ({ kind }: Step): boolean =>
    kind === 'library' ? causes.length > 0 || length < SHORT_RUN : kind === 'gc' && garbageMakers.length > 0;
  const path = explanation.path.filter((step) => !isExplained(step));
  yield* onPath({ ...explanation, path }, figures, length);
  yield* onLibrary(path, figures, length);

  const surroundings = {
    parallelism: (seconds.measured - seconds.idle) / length,
    modules: Object.keys(statistics),
  };
  for (const wait of explanation.waits) {
    const { category, culprit } = wait;
    const share = wait.seconds / (length * ranks.length);
    if (share < WORTHWHILE || mayBeNoise(wait, explanation, ranks.length)) continue;
    if (failure !== undefined && culprit.kind === 'idle') continue;
    if (packets.length + owners.length > 0 && culprit.kind !== 'program') continue;
    if (windows.length > 0 && category === 'run') continue;
    // Idle time that a cure removes is saved whole, where a faster function saves half.
    yield [
      (culprit.name.startsWith('wait: ') ? 1 : 2) * share,
      `${percent(share)} of the time is ${explainWait(wait, surroundings)}`,
    ];
  }
}

function healthOf(explanation: Explanation, { seconds, ranks }: Figures): string {
  const { origins, waits } = explanation;
  const unequal = total(
    waits.filter((wait) => mayBeNoise(wait, explanation, ranks.length)).map((wait) => wait.seconds),
  );
  const share = unequal / seconds.measured;
  const aside = ` ${percent(share)} is waiting for a slower rank, which unequal cores can cause. Even out the work only if it is the same rank in every run.`;
  return `The run is healthy: ${percent(origins.program / seconds.measured)} of the time is your own code.${share >= WORTHWHILE ? aside : ''}`;
}

/** For a stored run that has no samples. */
function* fromLatencies(figures: Figures): Generator<Advice> {
  const { seconds, latency, imbalance, statistics } = figures;
  yield* onWindows(figures, seconds.idle / seconds.measured);
  const line = (categories: string[], text: string): Advice => {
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

const weightiest = (lines: Advice[]): string[] =>
  lines
    .filter(([weight]) => weight >= WORTHWHILE)
    .sort((a, b) => b[0] - a[0])
    .slice(0, MAX_LINES)
    .map(([, text]) => text);

/** A few lines that follow from the figures, the weightiest first. */
export function advise(figures: Figures, whole?: Explanation): string[] {
  const orElse = (lines: string[], text = 'No function, wait or overhead stands out.'): string[] =>
    lines.length > 0 ? lines : [text];
  if (whole === undefined) return orElse(weightiest([...fromLatencies(figures)]));
  const explanation = {
    ...whole,
    path: whole.path.filter(({ name }) => !BEYOND_CURE.test(name)),
    waits: whole.waits.filter(
      ({ category, culprit }) => !OUTSIDE.includes(category as 'timer') && !BEYOND_CURE.test(culprit.name),
    ),
  };
  const faults = [...faultsIn(explanation, figures)];
  const lines = weightiest([...faults, ...onFunctions(explanation)]);
  if (timeOf(whole.path) < SHORT_RUN)
    return orElse(lines, 'The run is too short to tune. Give it an input that takes a second or more.');
  const isHealthy =
    weightiest(faults).length === 0 &&
    figures.failure === undefined &&
    explanation.origins.program > HEALTHY * figures.seconds.measured;
  return isHealthy ? [healthOf(explanation, figures), ...lines.slice(0, MAX_LINES - 1)] : orElse(lines);
}
