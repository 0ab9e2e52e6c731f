import { callSites } from '../recording/call-sites.js';
import type { Frame, Samples } from '../recording/detail.js';
import { frameOf, isProgram, serialOf } from '../recording/sources.js';
import { subjectOfCopy } from '../recording/subjects.js';
import { realTime, type Stopwatch } from './stopwatch.js';

/** Where a rank has the function that takes its stack. */
export const TAKE_STACK = 'multipol.takeStack';
const MAX_FRAMES = 64;
/** In milliseconds. Two interrupts that are closer than this have been kept waiting. */
const PILE_GAP = 2;
const OWN_FOLDER = new URL('.', import.meta.url).href;

/** A place in the code as V8 has it. Its line and column count from 0. */
interface RawFrame {
  readonly name: string;
  readonly url: string;
  readonly line: number;
  readonly column: number;
}

/** Only a rank has its program's source maps. The library's are large, so the launcher reads them once for all. */
export interface RawSamples extends Omit<Samples, 'frames'> {
  readonly frames: (Frame | (RawFrame & Pick<Frame, 'subject'>))[];
}

/** WebAssembly of the program's own has no lines, and so counts to its caller. */
export const resolved = ({ frames, ...samples }: RawSamples): Samples => ({
  ...samples,
  frames: frames.map((raw) => {
    if (!('url' in raw)) return raw;
    const frame = frameOf(raw.name, raw.url, raw.line, raw.column);
    return {
      ...frame,
      kind: frame.kind === 'program' && isWebAssembly(raw) ? 'node' : frame.kind,
      subject: raw.subject,
    };
  }),
});

const isWebAssembly = ({ url }: RawFrame): boolean => url.startsWith('wasm:');

const rawFrameOf = (site: NodeJS.CallSite): RawFrame => ({
  name: site.getFunctionName() ?? '',
  url: site.getScriptNameOrSourceURL() ?? '',
  line: (site.getLineNumber() ?? 1) - 1,
  column: (site.getColumnNumber() ?? 1) - 1,
});

/** V8 takes an interrupt only at a call or in a loop. A call after each sort of a typed array has the sort charged to its own line, and not to the next. */
function interruptAfterSorts(): void {
  const prototype = Object.getPrototypeOf(Int8Array.prototype) as Record<
    string,
    (...args: unknown[]) => unknown
  >;
  const passOn = (sorted: unknown): unknown => sorted;
  for (const name of ['sort', 'toSorted']) {
    const sort = prototype[name];
    prototype[name] = function (this: unknown, ...args) {
      return passOn(sort.apply(this, args));
    };
  }
}

/** A rank's stacks, which the launcher interrupts it to take. Each frame has the line that is running, and not that of its function. */
export class Stacks {
  private readonly frames: RawFrame[] = [];
  private readonly samples: Omit<Samples, 'frames'> = { stacks: [], times: [], taken: [] };
  private readonly indices = new Map<string, number>();
  private takenAt = -Infinity;

  constructor(private readonly stopwatch: Stopwatch) {
    Reflect.set(globalThis, Symbol.for(TAKE_STACK), () => this.take());
    interruptAfterSorts();
  }

  finish(): RawSamples {
    Reflect.deleteProperty(globalThis, Symbol.for(TAKE_STACK));
    const frames = this.frames.map((frame) =>
      isProgram(frame.url) && !isWebAssembly(frame)
        ? frameOf(frame.name, frame.url, frame.line, frame.column)
        : { ...frame, subject: subjectOfCopy(serialOf(frame.url)) },
    );
    return { ...this.samples, frames };
  }

  private take(): void {
    const { stopwatch, samples } = this;
    if (!stopwatch.isRunning) return;
    const time = stopwatch.stop();
    const isPiledUp = realTime() - this.takenAt < PILE_GAP;
    const frames = callSites(MAX_FRAMES, (sites) => sites.map(rawFrameOf)).filter(
      ({ url }) => url !== '' && !url.startsWith(OWN_FOLDER),
    );
    // Interrupts pile up during a long call of one of V8's own functions. What the program has begun to call since is not to blame.
    if (isPiledUp)
      frames.splice(
        0,
        frames.findIndex(({ url }) => isProgram(url)),
      );
    let stack = -1;
    for (const raw of frames.reverse()) {
      const frame = this.indexOf(JSON.stringify(raw), () => this.frames.push(raw));
      const caller = stack;
      stack = this.indexOf(`${caller} ${frame}`, () => samples.stacks.push({ caller, frame }));
    }
    if (stack >= 0) {
      samples.times.push(time);
      samples.taken.push(stack);
    }
    this.takenAt = realTime();
    stopwatch.start();
  }

  /** @param add Gives the new length of the list that it adds to. */
  private indexOf(key: string, add: () => number): number {
    if (!this.indices.has(key)) this.indices.set(key, add() - 1);
    return this.indices.get(key) as number;
  }
}
