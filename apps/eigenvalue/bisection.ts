import { LANES } from './layout.js';
import type { Recurrence } from './recurrence.js';
import type { Block, SturmSequence } from './sturm.js';

/** From `low` up to `high`, with the block's eigenvalues number `first` up to `last`, counted from 0. */
export interface Interval {
  readonly block: number;
  readonly low: number;
  readonly high: number;
  readonly first: number;
  readonly last: number;
}

/** Is told of a scaled eigenvalue. */
export type Found = (value: number, multiplicity: number) => void;

const clamp = (value: number, least: number, most: number): number => Math.min(most, Math.max(least, value));

/** The search in one interval. Only counts narrow it, so a bad estimate costs time and never accuracy. */
class Search {
  next: number;
  private estimate = NaN;
  /** The previous shift and its slope. */
  private shift = NaN;
  private slope = NaN;
  private lastStep = Infinity;
  private stepBefore = Infinity;

  constructor(
    public low: number,
    public high: number,
    public first: number,
    public last: number,
  ) {
    this.next = (low + high) / 2;
  }

  get value(): number {
    const { low, high, estimate } = this;
    return estimate >= low && estimate <= high ? estimate : (low + high) / 2;
  }

  /** Takes in the evaluation at `next`. If that parts the eigenvalues, it keeps the lower and gives the upper. */
  advance(rawCount: number, slope: number, tolerance: number): Search | undefined {
    const { next: x, first, last } = this;
    // Rounding can make counts slightly out of order.
    const count = clamp(rawCount, first, last);
    let upper: Search | undefined;
    if (count === first) this.low = x;
    else if (count === last) this.high = x;
    else {
      upper = new Search(x, this.high, count, last);
      upper.shift = x;
      upper.slope = slope;
      this.high = x;
      this.last = count;
      this.lastStep = this.stepBefore = Infinity;
    }
    const estimate = upper ? NaN : this.extrapolate(x, slope);
    const step = Math.abs(estimate - x);
    this.shift = x;
    this.slope = slope;

    const { low, high } = this;
    const isUsable = estimate >= low - tolerance && estimate <= high + tolerance;
    if (isUsable && (Number.isNaN(this.estimate) || step <= tolerance || high - low > tolerance))
      this.estimate = clamp(estimate, low, high);
    if (isUsable && step < this.stepBefore / 2) {
      // Staying clear of the ends makes the last step go past the eigenvalue, which closes the interval.
      this.next = clamp(estimate, low + 0.9 * tolerance, high - 0.9 * tolerance);
      this.stepBefore = this.lastStep;
      this.lastStep = Math.max(step, tolerance);
    } else {
      this.next = (low + high) / 2;
      this.lastStep = this.stepBefore = Infinity;
    }
    return upper;
  }

  /**
   * Fits m / (x - λ) + c to this slope and the previous one, for the m eigenvalues here and all others far away.
   * It converges with order 2.4, to a tight cluster as to a single eigenvalue.
   */
  private extrapolate(x: number, slope: number): number {
    const gap = this.shift - x;
    const product = ((this.last - this.first) * gap) / (slope - this.slope);
    const near = (2 * product) / (gap + Math.sign(gap) * Math.sqrt(gap * gap + 4 * product));
    const brackets = this.shift >= this.low && this.shift <= this.high;
    return brackets && Math.abs(slope) < Math.abs(this.slope) ? x + gap + near : x - near;
  }
}

/** Cuts an interval into equal parts with one evaluation, and gives those that have eigenvalues. */
export function divide(sturm: SturmSequence, { block, low, high, first, last }: Interval): Interval[] {
  for (let lane = 0; lane < LANES; lane++)
    sturm.lanes.shifts[lane] = low + ((high - low) * (lane + 1)) / (LANES + 1);
  sturm.evaluate(sturm.blocks[block]);
  const parts: Interval[] = [];
  for (let lane = 0; lane <= LANES; lane++) {
    const end = lane < LANES ? sturm.lanes.shifts[lane] : high;
    const count = lane < LANES ? clamp(sturm.lanes.counts[lane], first, last) : last;
    if (count > first) parts.push({ block, low, high: end, first, last: count });
    [low, first] = [end, count];
  }
  return parts;
}

/** Finds all eigenvalues in an interval, keeping a search going in every lane. */
export function solve(sturm: SturmSequence, interval: Interval, tolerance: number, found: Found): void {
  const block: Block = sturm.blocks[interval.block];
  if (block.end - block.start === 1) return found(sturm.entry(block.start), 1);
  const waiting = [new Search(interval.low, interval.high, interval.first, interval.last)];
  while (waiting.length > 0) {
    const searches = fillLanes(sturm.lanes, waiting, tolerance, found);
    if (searches.length > 0) sturm.evaluate(block);
    readLanes(sturm.lanes, searches, waiting, tolerance);
  }
}

// These two are apart from `solve` because V8 would compile one long loop twice, at a cost of a third of a short run.

function fillLanes({ shifts }: Recurrence, waiting: Search[], tolerance: number, found: Found): Search[] {
  const searches: Search[] = [];
  while (searches.length < LANES && waiting.length > 0) {
    const search = waiting.pop() as Search;
    if (search.high - search.low > tolerance) shifts[searches.push(search) - 1] = search.next;
    else found(search.value, search.last - search.first);
  }
  return searches;
}

function readLanes(
  { counts, slopes }: Recurrence,
  searches: Search[],
  waiting: Search[],
  tolerance: number,
): void {
  for (let lane = 0; lane < searches.length; lane++) {
    const upper = searches[lane].advance(counts[lane], slopes[lane], tolerance);
    if (upper !== undefined) waiting.push(upper);
    waiting.push(searches[lane]);
  }
}
