import type { Place, Site } from './detail.js';
import { isProgram, placeOf } from './sources.js';

const MAX_FRAMES = 17;
/** Taking a stack costs up to 50 µs, so for each category one is taken in this many milliseconds on average, and many in a row only after a calm. */
const SPACING = 20;
const BURST = 200;

/** A site as V8 has it, and how many of its waits are under way. */
export interface RawSite {
  readonly index: number;
  readonly category: string;
  readonly caller: { url: string; line: number; column: number; operation: string } | undefined;
  open: number;
  count: number;
  overlapping: number;
  dropped: number;
}

/** Reads up to so many frames of the stack, the innermost first. */
export function callSites<T>(limit: number, read: (frames: NodeJS.CallSite[]) => T): T {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- it is put back where it was
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: T } = {};
  Error.stackTraceLimit = limit;
  Error.prepareStackTrace = (_, frames) => read(frames);
  Error.captureStackTrace(holder, callSites);
  const { stack } = holder;
  Error.prepareStackTrace = prepareStackTrace;
  Error.stackTraceLimit = stackTraceLimit;
  return stack as T;
}

/** The innermost of the program's frames, and what it has called. */
function programFrame(frames: NodeJS.CallSite[]): RawSite['caller'] {
  const index = frames.findIndex((frame) => isProgram(frame.getFileName() ?? ''));
  if (index < 1) return undefined;
  const frame = frames[index];
  return {
    url: frame.getFileName() as string,
    line: (frame.getLineNumber() ?? 1) - 1,
    column: (frame.getColumnNumber() ?? 1) - 1,
    operation: frames[index - 1].getFunctionName() ?? '',
  };
}

const findCaller = (): RawSite['caller'] => callSites(MAX_FRAMES, programFrame);

const placeOfCaller = (caller: RawSite['caller']): Place =>
  caller ? placeOf(caller.url, caller.line, caller.column) : { file: '', line: 0 };

/** The innermost line of the program on the stack. */
export const callerPlace = (): Place => placeOfCaller(findCaller());

/** When stacks are asked for too fast, most are taken to be where the last of their kind was. */
class Rationed<T> {
  private readonly latest = new Map<string, { found: T; spentUntil: number }>();

  get(kind: string, now: number, find: () => T): T {
    const latest = this.latest.get(kind);
    if (latest !== undefined && latest.spentUntil > now) return latest.found;
    const spentUntil = Math.max(latest?.spentUntil ?? -Infinity, now - BURST * SPACING) + SPACING;
    const found = find();
    this.latest.set(kind, { found, spentUntil });
    return found;
  }
}

/** Finds the line of the program that begins a wait. */
export class CallSites {
  readonly all: RawSite[] = [];
  private readonly byKey = new Map<string, RawSite>();
  private readonly waits = new Rationed<RawSite>();
  private readonly operations = new Rationed<RawSite['caller']>();
  /** Where `main` called the operations that it is in. Their later waits have no line of the program on the stack. */
  private readonly entries = new Set<{ caller: RawSite['caller'] }>();

  enter(name: string, operation: Promise<unknown>, now: number): void {
    const entry = { caller: this.operations.get(name, now, findCaller) };
    if (entry.caller === undefined) return;
    this.entries.add(entry);
    const leave = (): boolean => this.entries.delete(entry);
    operation.then(leave, leave);
  }

  current(category: string, now: number, isMains: boolean): RawSite {
    return this.waits.get(category, now, () =>
      this.siteOf(category, findCaller() ?? (isMains ? [...this.entries].at(-1)?.caller : undefined)),
    );
  }

  private siteOf(category: string, caller: RawSite['caller']): RawSite {
    const key = `${category} ${caller?.url} ${caller?.line} ${caller?.column}`;
    let site = this.byKey.get(key);
    if (site === undefined) {
      site = { index: this.all.length, category, caller, open: 0, count: 0, overlapping: 0, dropped: 0 };
      this.all.push(site);
      this.byKey.set(key, site);
    }
    return site;
  }

  finish(): Site[] {
    return this.all.map(({ category, caller, count, overlapping, dropped }) => ({
      category,
      operation: caller?.operation ?? '',
      ...placeOfCaller(caller),
      count,
      overlapping,
      dropped,
    }));
  }
}
