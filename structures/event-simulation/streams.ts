// A stream of random numbers for each entity. A number is a function of the seed, the entity and how many that has drawn, so only counts are kept.
import { type Rank, type Reader, specialise } from '../../lib/index.js';
import { calendarKernelsOn, DRAWS, EVENT_ENTITY, Space } from '../../lib/internal.js';
import type { Placement } from './placement.js';
import type { Records } from './records.js';
import { MAX_TURNS } from './window.js';

/** Counts are kept in pages of 2 to this power, each made when one of its entities first draws. */
const PAGE_BITS = 14;
/** The turn of whatever draws outside an event. The entities of a batch have the turns from 1. */
export const OUTSIDE = 0;

type Pages = (Float64Array | undefined)[];

/**
 * @param heads Four words for each turn, which are the kernel's input: the entity, the lower and the upper word of the count at which its numbers
 * start, and its place among this rank's entities, or -1 if the turn has no numbers.
 */
function countingCode(pages: Pages, pageBits: number, newPage: () => Float64Array, indexOf: Placement['indexOf'], bytesAt: Records<unknown>['bytesAt'], entityAt: number, heads: Int32Array, taken: Int32Array) {
  const mask = (1 << pageBits) - 1;
  const open = (turn: number, entity: number): void => {
    const index = indexOf(entity);
    const count = (pages[index >> pageBits] ??= newPage())[index & mask];
    heads[4 * turn] = entity;
    heads[4 * turn + 1] = count;
    heads[4 * turn + 2] = count * 2 ** -32;
    heads[4 * turn + 3] = index;
    taken[turn] = 0;
  };
  return {
    open,
    /** Opens a turn for each entity of a batch, and gives the turn after the last. No branch depends on a count, so many are fetched at once. */
    openAll(reader: Reader, start: number, end: number): number {
      const { view } = reader;
      let turn = 0;
      for (let at = start, last = -1; at < end; at += bytesAt(reader, at)) {
        const entity = view.getInt32(at + entityAt, true);
        turn += (last - entity) >>> 31;
        open(turn, (last = entity));
      }
      return turn + 1;
    },
    /** Adds what some turns have taken to the counts, and gives the sum of that. */
    close(first: number, end: number, all: number): number {
      let sum = 0;
      for (let turn = first; turn < end; turn++) {
        const index = heads[4 * turn + 3];
        if (index < 0) continue;
        (pages[index >> pageBits] as Float64Array)[index & mask] += taken[turn];
        sum += taken[turn];
        heads[4 * turn + 3] = -1;
        taken[turn] = all;
      }
      return sum;
    },
  };
}

/**
 * The streams of one rank's entities. A kernel makes the next few numbers of all entities of a batch before they run, so that a draw is a load,
 * and a branch that depends on it is soon resolved.
 */
export class Streams {
  /** For each turn, `DRAWS` numbers. */
  readonly numbers: Float64Array;
  /** For each turn, how many of them have been taken. It is `DRAWS` for one that has none. */
  readonly taken = new Int32Array(MAX_TURNS + 1).fill(DRAWS);
  private readonly space: Space;
  private readonly pages: Pages;
  private readonly code: ReturnType<typeof countingCode>;
  private readonly fill: (first: number, end: number) => void;
  /** The turns from this one on have no numbers. */
  private end = 0;
  /** How many numbers were drawn in this batch, apart from those that `taken` counts. */
  private drawn = 0;
  private isWorthPreparing = false;

  constructor(
    rank: Rank,
    private readonly placement: Placement,
    { width, bytesAt }: Pick<Records<unknown>, 'width' | 'bytesAt'>,
    seed: number,
  ) {
    const turns = this.taken.length;
    // Nothing else is allocated in this space, so it never moves.
    const space = (this.space = new Space(rank.runtime.heaps, () => {}, 0));
    const { at } = space.allocate((16 + 8 * DRAWS) * turns);
    const heads = new Int32Array(space.heap.buffer, at, 4 * turns).fill(-1);
    const numbersAt = at + 16 * turns;
    this.numbers = new Float64Array(space.heap.buffer, numbersAt, DRAWS * turns);
    const { draw } = calendarKernelsOn(space.heap, width);
    const [seedLow, seedHigh] = [seed | 0, (seed / 2 ** 32) | 0];
    this.fill = (first, end) => draw(at + 16 * first, at + 16 * end, numbersAt + 8 * DRAWS * first, seedLow, seedHigh);
    this.pages = new Array<undefined>(Math.ceil(placement.count / 2 ** PAGE_BITS)).fill(undefined);
    this.code = specialise(countingCode)(this.pages, PAGE_BITS, this.newPage, placement.indexOf, bytesAt, EVENT_ENTITY, heads, this.taken);
  }

  get areUnused(): boolean {
    return this.pages.every((page) => page === undefined);
  }

  /** Makes numbers for a batch of records, unless the last one drew too few for that to pay. */
  beginBatch(reader: Reader, start: number, end: number): void {
    if (!this.isWorthPreparing) return;
    this.end = this.code.openAll(reader, start, end);
    this.fill(1, this.end);
  }

  endBatch(turns: number): void {
    this.isWorthPreparing = 4 * (this.drawn + this.code.close(1, this.end, DRAWS)) > turns;
    this.end = this.drawn = 0;
  }

  /** Gives a turn the next numbers of its entity. */
  renew(turn: number, entity: number): void {
    this.drawn += this.code.close(turn, turn + 1, DRAWS);
    this.code.open(turn, entity);
    this.fill(turn, turn + 1);
    this.end = Math.max(this.end, turn + 1);
  }

  /** Draws outside an event, and gives the number's place in `numbers`. */
  drawOutside(entity: number): number {
    this.renew(OUTSIDE, entity);
    this.taken[OUTSIDE] = 1;
    this.drawn += this.code.close(OUTSIDE, OUTSIDE + 1, DRAWS);
    return DRAWS * OUTSIDE;
  }

  /** Each entity that has drawn, with how often. */
  *counts(): Generator<[number, number], void> {
    const { first, end, indexOf } = this.placement;
    if (this.areUnused) return;
    for (let entity = first; entity < end; entity++) {
      const index = indexOf(entity);
      const count = index < 0 ? 0 : (this.pages[index >> PAGE_BITS]?.[index % 2 ** PAGE_BITS] ?? 0);
      if (count > 0) yield [entity, count];
    }
  }

  setCount(entity: number, count: number): void {
    const index = this.placement.indexOf(entity);
    (this.pages[index >> PAGE_BITS] ??= this.newPage())[index % 2 ** PAGE_BITS] = count;
  }

  free(): void {
    this.space.free();
  }

  private readonly newPage = (): Float64Array => new Float64Array(Math.min(this.placement.count, 2 ** PAGE_BITS));
}
