import { show } from '../errors/show.js';
import { specialise } from '../compiling/specialise.js';
import type { Host } from './host.js';
import { Pace, SLICE } from './pace.js';
import type { Threads } from './threads.js';

/**
 * Takes up to `stride` steps, or fewer if the alarm is set, as it is when the rank becomes congested. Gives a promise that the body returned, or else whether there may be more.
 * @internal
 */
export type Advance = (stride: number) => PromiseLike<unknown> | boolean;
type AnyFactory = (...parts: never[]) => unknown;
type MaybePromise = PromiseLike<unknown> | null | undefined;

interface Congestion {
  readonly congested: boolean;
  drain(): Promise<void>;
}

interface LoopNeeds {
  readonly host: Host;
  readonly flow: Congestion;
  readonly threads: Pick<Threads, 'yield'>;
  /** Whether the rank may have anything to do besides the loop. */
  wantsStep(now: number): boolean;
}

function countingCode(count: number, body: (index: number) => unknown, alarm: Int32Array): Advance {
  let next = 0;
  return (stride) => {
    const end = Math.min(count, next + stride);
    let i = next;
    while (i < end) {
      const result = body(i++) as MaybePromise;
      if (typeof result === 'object' && typeof result?.then === 'function') {
        next = i;
        return result;
      }
      if (alarm[0] !== 0) break;
    }
    next = i;
    return i < count;
  };
}

function iteratingCode<T>(iterator: Iterator<T>, body: (item: T) => unknown, alarm: Int32Array): Advance {
  return (stride) => {
    for (let left = stride; left > 0; left--) {
      const step = iterator.next();
      if (step.done) return false;
      const result = body(step.value) as MaybePromise;
      if (typeof result === 'object' && typeof result?.then === 'function') return result;
      if (alarm[0] !== 0) break;
    }
    return true;
  };
}

/**
 * An iterator's `next` in two halves. V8 allocates what `next` gives, since that has two forms. What `take` gives has one, and need
 * never be made if the body only takes it apart.
 * @internal
 */
export interface Steps<T> {
  readonly hasNext: () => boolean;
  readonly take: () => T;
}

/**
 * Makes an iterator's steps, by the copy that `copyOf` gives of their code. That copy is the loop's own, so V8 can inline it.
 * @internal
 */
export type StepsMaker<T> = (copyOf: <Factory extends AnyFactory>(factory: Factory) => Factory) => Steps<T>;

/**
 * The key under which an iterator may have a `StepsMaker`.
 * @internal
 */
export const STEPS = Symbol('steps');

function steppingCode<T>(
  { hasNext, take }: Steps<T>,
  body: (item: T) => unknown,
  alarm: Int32Array,
): Advance {
  return (stride) => {
    for (let left = stride; left > 0; left--) {
      if (!hasNext()) return false;
      const result = body(take()) as MaybePromise;
      if (typeof result === 'object' && typeof result?.then === 'function') return result;
      if (alarm[0] !== 0) break;
    }
    return true;
  };
}

const loops = new Map<string, unknown>();

/**
 * One copy of a loop for each body in the source, so that a loop which is run again starts warm.
 * @internal
 */
export function loopFor<Factory extends AnyFactory>(factory: Factory, body: unknown): Factory {
  const key = factory.name + String(body);
  if (!loops.has(key)) loops.set(key, specialise(factory, body));
  return loops.get(key) as Factory;
}

/**
 * Advances until there is no more, with pauses for the rank's other work, and waits whenever that is congested.
 * @internal
 */
export async function inSlices(needs: LoopNeeds, advance: Advance): Promise<void> {
  const { host, flow, threads } = needs;
  const pace = new Pace(host);
  // A pause for nothing costs a part of a slice, and V8 the time to compile the whole runtime.
  const mustPause = (now: number): boolean => pace.isOver(now) && needs.wantsStep(now);
  // A plain call would have V8 compile the first loop's body into this function, and again when another loop comes.
  const stride: [number] = [0];
  for (let more = true; more;) {
    pace.start(host.now());
    do {
      stride[0] = pace.stride;
      const outcome = flow.congested || Reflect.apply(advance, undefined, stride);
      if (typeof outcome === 'boolean') more = outcome;
      else {
        await outcome;
        pace.stride = 1;
      }
    } while (more && !flow.congested && !mustPause(host.now()));
    // The loop pauses even after its last slice, or a loop of short loops would never let a message in.
    await (flow.congested ? flow.drain() : threads.yield());
  }
}

/** An async iterable that has its items ready runs on microtasks alone, and would never let a message in. */
async function asItemsCome<T>(
  { host, flow }: LoopNeeds,
  items: AsyncIterable<T>,
  body: (item: T) => unknown,
): Promise<void> {
  let deadline = host.now() + SLICE;
  for await (const item of items) {
    await body(item);
    if (!flow.congested && host.now() < deadline) continue;
    await flow.drain();
    deadline = host.now() + SLICE;
  }
}

export async function forEach<T>(
  needs: LoopNeeds,
  source: number | Iterable<T> | AsyncIterable<T>,
  body: (item: T) => unknown,
): Promise<void> {
  if (typeof source === 'number' && Number.isSafeInteger(source) && source >= 0) {
    return inSlices(
      needs,
      loopFor(countingCode, body)(source, body as (i: number) => unknown, needs.host.alarm),
    );
  }
  if (typeof (source as Partial<AsyncIterable<T>> | undefined)?.[Symbol.asyncIterator] === 'function')
    return asItemsCome(needs, source as AsyncIterable<T>, body);
  // A string here is nearly always a count from `args`, and would be taken for its digits.
  if (
    typeof source === 'string' ||
    typeof (source as Partial<Iterable<T>> | undefined)?.[Symbol.iterator] !== 'function'
  ) {
    throw new TypeError(
      `forEach takes a whole number from 0 or an iterable other than a string, not ${show(source)}`,
    );
  }
  const iterator = (source as Iterable<T>)[Symbol.iterator]();
  try {
    const { alarm } = needs.host;
    const steps = (iterator as { [STEPS]?: StepsMaker<T> })[STEPS]?.((factory) => loopFor(factory, body));
    await inSlices(
      needs,
      steps
        ? loopFor(steppingCode<T>, body)(steps, body, alarm)
        : loopFor(iteratingCode<T>, body)(iterator, body, alarm),
    );
  } catch (error) {
    iterator.return?.();
    throw error;
  }
}
