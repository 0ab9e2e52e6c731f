// The library's time, by the structure or handler that it was for and the program's function that asked for it.
import type { Subject } from '../recording/detail.js';
import type { Activity } from './activities.js';
import { type Charge, keyOf, type Named } from './explanation.js';

const MAX_CHARGES = 40;

export const NOBODY: Named = { name: '', file: '', line: 0 };

/**
 * A structure's parts are made on its line. Code that is nobody's own, such as a kernel, still works for a structure if the program has only
 * one of that kind.
 */
function subjectOf({ step, subject }: Activity, structures: Subject[]): Subject {
  const candidates = structures.filter(({ name, file, line }) =>
    subject
      ? file === subject.file && line === subject.line
      : name.split(' ')[0] === step.name.split(': ')[0],
  );
  const codec = subject?.codec ?? '';
  if (candidates.length === 1) return { ...candidates[0], codec };
  return subject ?? { ...NOBODY, codec };
}

/** A dependency that calls the library does so for the program's function that has called it. */
const callerOf = ({ functions }: Activity): Named =>
  functions.findLast(({ file }) => !/[\\/]node_modules[\\/]/.test(file)) ?? functions.at(-1) ?? NOBODY;

/** @param spent The milliseconds of each activity. */
export function chargesOf(spent: [Activity, number][], structures: Subject[]): Charge[] {
  const charges = new Map<string, { -readonly [Field in keyof Charge]: Charge[Field] }>();
  for (const [activity, milliseconds] of spent.filter(([{ step }]) => step.kind === 'library')) {
    const { codec, ...subject } = subjectOf(activity, structures);
    const [part, caller] = [activity.step.name, callerOf(activity)];
    const key = [part, keyOf(subject), keyOf(caller)].join('\0');
    const charge = charges.get(key) ?? { part, subject, caller, codec, seconds: 0, inCodec: 0 };
    charge.codec ||= codec;
    charge.seconds += milliseconds / 1000;
    if (activity.isInCodec) charge.inCodec += milliseconds / 1000;
    charges.set(key, charge);
  }
  return [...charges.values()].sort((a, b) => b.seconds - a.seconds).slice(0, MAX_CHARGES);
}
