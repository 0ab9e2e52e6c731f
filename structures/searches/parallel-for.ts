import { types } from 'node:util';
import { codec, type Handler, type ObjectOptions, type Scope } from '../../lib/index.js';
import { type Advance, checkInteger, loopFor } from '../../lib/internal.js';
import { loopCosts } from './costs.js';
import { BODY_THREAD, ParallelSearch, type SearchTasks } from './search.js';

type IndexBody = (index: number, stop: (found?: unknown) => void) => unknown;

/** The indices from `next` up to `end`. */
interface IndexRange {
  next: number;
  end: number;
}

/**
 * V8 keeps a number that was read as a float in that form, which is slow as an index, until an integer operation
 * converts it.
 */
const asIndex = (number: number): number => (number < 2 ** 30 ? number | 0 : number);
const rangeOf = (next: number, end: number): IndexRange => ({ next: asIndex(next), end: asIndex(end) });

function indexLoopCode(
  body: IndexBody,
  stop: (found?: unknown) => void,
  alarm: Int32Array,
): (range: IndexRange, stride: number) => PromiseLike<unknown> | undefined {
  return (range, stride) => {
    const end = Math.min(range.end, range.next + stride);
    let i = range.next;
    while (i < end) {
      const result = body(i++, stop) as PromiseLike<unknown> | null | undefined;
      if (typeof result === 'object' && typeof result?.then === 'function') {
        range.next = i;
        return result;
      }
      if (alarm[0] !== 0) break;
    }
    range.next = i;
    return undefined;
  };
}

/** A rank's indices. It runs them in rising order, and thieves get the highest. */
class IndexRanges implements SearchTasks {
  readonly counts = { indices: 0, sent: 0, steals: 0 };
  /** No range is empty. There are several if several neighbours have answered. */
  private readonly ranges: IndexRange[] = [];
  private readonly stolen: Handler<[number, number]>;
  private readonly loop: ReturnType<typeof indexLoopCode>;

  constructor(search: ParallelSearch<unknown>, body: IndexBody) {
    this.stolen = search.handler(codec.tuple(codec.f64, codec.f64), ([next, end]) => this.add(next, end));
    const { threads, host } = search.object.runtime;
    const thread = types.isAsyncFunction(body) && threads.create(BODY_THREAD, {});
    const run: IndexBody = thread ? (index, stop) => threads.enter(thread, () => body(index, stop)) : body;
    this.loop = loopFor(indexLoopCode, body)(run, search.stop, host.alarm);
  }

  add(next: number, end: number): void {
    if (next < end) this.ranges.push(rangeOf(next, end));
  }

  hasTask(): boolean {
    return this.ranges.length > 0;
  }

  hasSpare(): boolean {
    return this.ranges.length > 1 || this.ranges.some(({ next, end }) => end - next > 1);
  }

  give(to: number, share: number): void {
    const range = this.ranges[this.ranges.length - 1];
    const count = Math.max(1, Math.floor(share * (range.end - range.next)));
    this.stolen.send(to, [range.end - count, range.end]);
    range.end = asIndex(range.end - count);
    if (range.next === range.end) this.ranges.pop();
    this.counts.sent += count;
    this.counts.steals++;
  }

  readonly advance: Advance = (stride) => {
    const { ranges } = this;
    const [range] = ranges;
    if (range === undefined) return false;
    const { next } = range;
    const pending = this.loop(range, stride);
    this.counts.indices += range.next - next;
    if (range.next === range.end) ranges.shift();
    return pending ?? ranges.length > 0;
  };
}

/**
 * Collective. Calls `body` once for each index below `count`, on some rank, and resolves when all calls have ended. Each rank starts with an
 * equal stretch, and one that runs out steals from the others. If `body` returns a promise, its rank awaits that.
 *
 * After `stop(found)` no more calls start, and all ranks resolve to a copy of `found`. If `body` throws, the same happens, and all ranks reject.
 * @param parent The rank, or the object that this is a part of.
 * @param count The same on all ranks.
 * @uniform
 * @rejects together
 */
export function parallelFor<Found = unknown>(
  parent: Scope,
  count: number,
  body: (index: number, stop: (found?: Found) => void) => unknown,
  options: ObjectOptions = {},
): Promise<Found | undefined> {
  if (typeof parent?.port !== 'function' || typeof body !== 'function')
    throw new TypeError('parallelFor takes the rank, a count and a function');
  if (types.isGeneratorFunction(body))
    throw new TypeError(
      'The body of parallelFor cannot be a function*, which would never run: use forkJoin for tasks that yield',
    );
  checkInteger('The count of parallelFor', count, 0, Number.MAX_SAFE_INTEGER);
  const search = new ParallelSearch(parent, 'parallelFor', String(count), options, [], codec.any);
  const ranges = new IndexRanges(search, body);
  const { id, size } = parent.rank;
  const firstOf = (rank: number): number => rank * Math.floor(count / size) + Math.min(rank, count % size);
  ranges.add(firstOf(id), firstOf(id + 1));
  search.object.account(loopCosts, () => ({ ...ranges.counts, calls: 1, requests: search.requests }));
  return search.run(ranges, (rank) => rank >= count) as Promise<Found | undefined>;
}
