import { type Profiler, Session } from 'node:inspector';
import type { Samples } from './detail.js';
import { FunctionEnds } from './function-ends.js';
import { uninliner } from './inlining.js';
import { frameOf, serialOf } from './sources.js';
import { subjectOfCopy } from './subjects.js';

// In milliseconds.
/** No round number, so that it does not keep step with the program. */
export const SAMPLING_INTERVAL = 2.17;
/** V8 keeps every sample until it is stopped, so it is stopped and started again this often. */
const ROUND = 60_000;

/** In milliseconds, on the clock that V8 stamps its samples with. */
export const monotonicTime = (): number => Number(process.hrtime.bigint() / 1000n) / 1000;

/** Samples this thread's stack with V8's profiler. */
export class Sampler {
  private readonly session = new Session();
  private readonly ends = new FunctionEnds(this.session);
  private readonly samples: Samples = { frames: [], stacks: [], times: [], taken: [] };
  private readonly frames = new Map<string, number>();
  private readonly stacks = new Map<string, number>();
  /** One sample in so many is kept. */
  private stride = 1;
  private seen = 0;
  private roundEnd = performance.now() + ROUND;

  /** It starts at once, which takes some milliseconds. @param limit How many samples to keep. */
  constructor(private readonly limit: number) {
    this.session.connect();
    this.session.post('Profiler.enable');
    this.session.post('Profiler.setSamplingInterval', { interval: Math.round(1000 * SAMPLING_INTERVAL) });
    this.session.post('Profiler.start');
  }

  /** Call now and then. */
  tick(now: number): void {
    if (now < this.roundEnd) return;
    this.roundEnd = now + ROUND;
    this.collect();
    this.session.post('Profiler.start');
  }

  /** @param origin The monotonic time from which the samples' are counted. */
  finish(origin: number, length: number): Samples {
    this.collect();
    this.session.disconnect();
    const { times, taken } = this.samples;
    const isWithin = (_: number, i: number): boolean => times[i] > origin && times[i] <= origin + length;
    return {
      ...this.samples,
      times: times.filter(isWithin).map((time) => time - origin),
      taken: taken.filter(isWithin),
    };
  }

  private collect(): void {
    // A session on its own thread answers at once.
    this.session.post('Profiler.stop', (error, result) => error ?? this.add(result.profile));
  }

  private add({ nodes, startTime, samples = [], timeDeltas = [] }: Profiler.Profile): void {
    const stacks = new Map([[nodes[0].id, -1]]);
    const byId = new Map(nodes.map((node) => [node.id, node]));
    for (const [id, caller] of stacks)
      for (const child of byId.get(id)?.children ?? [])
        stacks.set(child, this.stackOf(caller, byId.get(child) as Profiler.ProfileNode));

    const { times, taken } = this.samples;
    const running = uninliner(byId, this.ends.endOf);
    this.ends.rest();
    let time = startTime / 1000;
    samples.forEach((id, i) => {
      time += timeDeltas[i] / 1000;
      const stack = stacks.get(running(id)) ?? -1;
      if (stack < 0 || time <= (times.at(-1) ?? 0) || this.seen++ % this.stride !== 0) return;
      taken.push(stack);
      if (times.push(time) < this.limit) return;
      this.stride *= 2;
      for (const list of [times, taken]) {
        for (let kept = 0; 2 * kept < list.length; kept++) list[kept] = list[2 * kept];
        list.length = Math.ceil(list.length / 2);
      }
    });
  }

  private stackOf(caller: number, { callFrame }: Profiler.ProfileNode): number {
    const { functionName, url, lineNumber, columnNumber } = callFrame;
    const { frames, stacks } = this.samples;
    const frame = known(this.frames, `${functionName} ${url} ${lineNumber} ${columnNumber}`, () =>
      frames.push({
        ...frameOf(functionName, url, lineNumber, columnNumber),
        subject: subjectOfCopy(serialOf(url)),
      }),
    );
    return known(this.stacks, `${caller} ${frame}`, () => stacks.push({ caller, frame }));
  }
}

/** @param add Gives the new length of the list that it adds to. */
function known(indexes: Map<string, number>, key: string, add: () => number): number {
  if (!indexes.has(key)) indexes.set(key, add() - 1);
  return indexes.get(key) as number;
}
