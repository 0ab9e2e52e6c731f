import type { Rank, Suspension } from '../../lib/index.js';
import { checkInteger } from '../../lib/internal.js';
import type { RangeTransfers } from './range-transfers.js';
import type { ElementArray, TypedArray } from './elements.js';

/** How many strips are asked for ahead, which bounds what waits at the owners. */
const WINDOW = 16;

const [WANTED, ASKED, ARRIVED] = [0, 1, 2];

/** A read that is under way. `for await` gives its strips in order, each as a view of `data`. */
export interface Reading<A extends TypedArray> extends AsyncIterable<A> {
  /** The array that fills as the strips arrive. */
  readonly data: A;
  /** Resolves to `data.subarray(start, end)` once that has arrived, and has it fetched first. The default is all. */
  ready(start?: number, end?: number): Promise<A>;
}

export class StripReading implements Reading<ElementArray> {
  private readonly states: Uint8Array;
  private nextWanted = 0;
  private underWay = 0;
  private waiting: { next: number; end: number; suspension: Suspension }[] = [];

  constructor(
    private readonly rank: Rank,
    private readonly ranges: RangeTransfers,
    private readonly origin: number,
    readonly data: ElementArray,
  ) {
    this.states = new Uint8Array(Math.ceil(data.length / ranges.stripLength));
    this.ask();
    rank.flush();
  }

  async ready(start = 0, end = this.data.length): Promise<ElementArray> {
    const { stripLength } = this.ranges;
    checkInteger('The end of a range', end, 0, this.data.length);
    checkInteger('The start of a range', start, 0, end);
    const suspension = this.rank.suspend(
      () => `elements ${this.origin + start} to ${this.origin + end} of a GlobalArray`,
      'get',
    );
    this.waiting.push({
      next: Math.floor(start / stripLength),
      end: start === end ? 0 : Math.ceil(end / stripLength),
      suspension,
    });
    this.proceed();
    await suspension.promise;
    return this.data.subarray(start, end);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<ElementArray, void> {
    const { stripLength } = this.ranges;
    for (let start = 0; start < this.data.length; start += stripLength)
      yield await this.ready(start, Math.min(this.data.length, start + stripLength));
  }

  private proceed(): void {
    this.waiting = this.waiting.filter((wait) => {
      while (wait.next < wait.end && this.states[wait.next] === ARRIVED) wait.next++;
      if (wait.next >= wait.end) wait.suspension.resume();
      return wait.next < wait.end;
    });
    this.ask();
  }

  /** Requests more strips. Those that a caller waits for go first, and may exceed the window. */
  private ask(): void {
    for (const { next, end } of this.waiting)
      for (let strip = next; strip < Math.min(end, next + WINDOW); strip++) this.askFor(strip);
    while (this.underWay < WINDOW && this.nextWanted < this.states.length) this.askFor(this.nextWanted++);
  }

  private askFor(strip: number): void {
    if (this.states[strip] !== WANTED) return;
    const { ranges, origin, data } = this;
    const start = strip * ranges.stripLength;
    this.states[strip] = ASKED;
    this.underWay++;
    ranges.read(
      origin + start,
      origin + Math.min(data.length, start + ranges.stripLength),
      data,
      origin,
      () => {
        this.states[strip] = ARRIVED;
        this.underWay--;
        this.proceed();
      },
    );
  }
}
