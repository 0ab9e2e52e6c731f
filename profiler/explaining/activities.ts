// What a stack means: whose code is running, and on whose behalf.
import type { Frame, Samples, Subject } from '../recording/detail.js';
import { keyOf, type Named, type Origin } from './explanation.js';

export interface Activity {
  /** The program's function that is running, or the part of the library, in which case its name is "module: category". */
  readonly step: Named & { readonly kind: Origin };
  readonly key: string;
  /** The program's functions on the stack, the outermost first. */
  readonly functions: Named[];
  /** The rank is giving a message to its handler. */
  readonly isServing: boolean;
  /** What the library is working for, if its code says so. */
  readonly subject?: Subject | undefined;
  readonly isInCodec?: boolean;
}

/** For a file of the library, and for some a function: its module and category. The first that matches counts. */
const PARTS: [RegExp, string][] = [
  [/hash-table\/\w+\/(lookups|requests|read-cache|view|image)/, 'HashTable: lookup'],
  [
    /kernels\/assembly\/(rebuild|search\.ts prefetch)|hash-table\/storage\/store\.ts (makeRoom|split|reset)/,
    'HashTable: memory',
  ],
  [/hash-table\/(iteration|top|applying\/updates)/, 'HashTable: iterate'],
  [/hash-table\/sending\/(?!hasher)/, 'HashTable: send'],
  [/hash-table\/applying\/(inserts|logging|merges)/, 'HashTable: insert'],
  [/hash-table\/applying\/visits/, 'HashTable: visit'],
  [/^structures\/graph\/values/, 'VertexValues: work'],
  [/^structures\/searches\/parallel-for/, 'parallelFor: work'],
  [/^structures\/searches\/fork/, 'forkJoin: work'],
  [/^structures\/sort/, 'sort: sort'],
  [/^io\/(writing\/|text\/(encoder|output-file|write-file))/, 'io: write'],
  [/^io\//, 'io: read'],
  [/^lib\/(transports|mpi)\/|messages\/(frames|backlog)|sender\.ts (transmit|retry)/, 'runtime: packets'],
  [/^lib\/(collectives|termination|service)\//, 'runtime: collectives'],
  [/^lib\/(threads|runtime|launch)\/|^lib\/messages\/flow/, 'runtime: threads'],
  [/^lib\/(handlers|ledgers)\/|^lib\/messages\/(?!port|outbox)/, 'runtime: messages'],
  [/^lib\/stdio\//, 'runtime: output'],
];

const TABLE_KERNEL = /^lib\/kernels\/assembly\/(hash|route|log|place|sieve|merge|slots|search)\./;
const APPLYING = /\/applying\/|\/assembly\/(?!hash|route)/;

/** Cursors also copy whole packets. */
const CODEC = /^lib\/codecs\/(?!cursors)/;

/** What has no part, such as a codec, works for its caller. */
function partOf({ file, name }: Frame): string | undefined {
  const part = PARTS.find(([pattern]) => pattern.test(`${file} ${name}`))?.[1];
  const [, folder] = /^structures\/(?!hash-table|batches|searches)([\w-]+)\//.exec(file) ?? [];
  return (
    part ?? (folder && `${folder.replace(/(^|-)(.)/g, (...found) => String(found[2]).toUpperCase())}: work`)
  );
}

const named = (name: string, kind: Origin): Activity['step'] => ({ name, kind, file: '', line: 0 });
export const SHORT_WAITS = named('short waits', 'idle');
const OTHER = named('Node and V8', 'other');

export const activityOf = (step: Activity['step'], functions: Named[] = [], isServing = false): Activity => ({
  step,
  key: keyOf(step),
  functions,
  isServing,
});

export const UNKNOWN = activityOf(named('not sampled', 'other'));

function stepOf(frame: Frame, caller: Activity['step'] | undefined): Activity['step'] {
  const { kind, name, file, line } = frame;
  if (kind === 'program') return { kind, name, file, line };
  if (kind === 'gc') return named('garbage collection', 'gc');
  if (kind === 'idle' || caller?.kind === 'idle' || (kind === 'library' && name === 'waitBriefly'))
    return SHORT_WAITS;
  if (kind === 'profiler') return named('the profiler', 'other');
  if (kind === 'node') return caller ?? OTHER;
  const inherited =
    caller?.kind === 'library' && caller.name !== 'runtime: threads' ? caller.name : undefined;
  const ownPart = APPLYING.test(file) ? 'HashTable: insert' : 'HashTable: send';
  // Other structures use some of the table's kernels too. The table's own way to them is often inlined into the runtime's code.
  const isTables =
    file.includes('hash-table') ||
    (TABLE_KERNEL.test(file) && (inherited ?? 'runtime').startsWith('runtime'));
  const fallback = isTables && !inherited?.startsWith('HashTable') ? ownPart : inherited;
  return named(partOf(frame) ?? fallback ?? 'runtime: messages', 'library');
}

/** The library's loops that do little but call one function of the program. */
const THIN_LOOPS = /^(countingCode|indexLoopCode|iteratingCode|steppingCode|inOrderCode|lineCode|perform)$/;

/**
 * A thin loop's own samples are of inlined code that could not be told by its line, and so are given to its callback.
 */
function creditCallbacks({ frames, stacks }: Samples, activities: Activity[]): Activity[] {
  const callbacks = new Map<number, Frame>();
  const isThin = (frame: Frame | undefined): boolean =>
    frame?.kind === 'library' && THIN_LOOPS.test(frame.name);
  for (const { caller, frame } of stacks.filter((stack) => frames[stack.frame].kind === 'program'))
    for (let loop = stacks[caller]; isThin(frames[loop?.frame]); loop = stacks[loop.caller])
      if (!callbacks.has(loop.frame)) callbacks.set(loop.frame, frames[frame]);
  return activities.map((activity, stack) => {
    const { name, file = '', line = 0 } = callbacks.get(stacks[stack].frame) ?? {};
    if (name === undefined) return activity;
    return activityOf(
      { kind: 'program', name, file, line },
      [...activity.functions, { name, file, line }],
      activity.isServing,
    );
  });
}

/** A multimap sends with the table's code. Code that has no subject is taken to work for one if the samples show no table or set. */
function creditMultimaps({ frames }: Samples, activities: Activity[]): Activity[] {
  const kinds = new Set(frames.map(({ subject }) => subject?.name));
  const usual = kinds.has('Multimap') && !kinds.has('HashTable') && !kinds.has('HashSet') ? 'Multimap' : '';
  const step = named('Multimap: work', 'library');
  return activities.map((activity) =>
    activity.step.name.startsWith('HashTable: ') && (activity.subject?.name ?? usual) === 'Multimap'
      ? { ...activity, step, key: keyOf(step) }
      : activity,
  );
}

/** Gives the activity of each stack. */
export function activitiesOf(samples: Samples): Activity[] {
  const { frames, stacks } = samples;
  const activities: Activity[] = [];
  for (const { caller: index, frame: which } of stacks) {
    const [caller, frame] = [activities[index] as Activity | undefined, frames[which]];
    const step = stepOf(frame, caller?.step);
    const { name, file, line } = frame;
    const functions = caller?.functions ?? [];
    // Deep recursion would make these lists quadratic, and a function counts once in any case.
    const isNew = frame.kind === 'program' && !functions.some((one) => keyOf(one) === keyOf(frame));
    const isServing =
      caller?.isServing ||
      file === 'lib/messages/receiver.ts' ||
      file === 'lib/handlers/deliveries.ts' ||
      file === 'lib/messages/postponed.ts';
    // What the program's function asks of the library is not for the structure that has called that function.
    const outer = frame.kind === 'program' ? undefined : caller;
    activities.push({
      ...activityOf(step, isNew ? [...functions, { name, file, line }] : functions, isServing),
      subject: frame.subject ?? outer?.subject,
      isInCodec: outer?.isInCodec || (frame.kind === 'library' && CODEC.test(file)),
    });
  }
  return creditCallbacks(samples, creditMultimaps(samples, activities));
}
