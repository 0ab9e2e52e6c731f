import { LEAST_EVENT_BYTES, LEFT_OUT, NEXT_PAIR, type Region } from '../../lib/internal.js';
import type { Calendar, Filed } from './calendar.js';
import type { Placement } from './placement.js';

/** About so many bytes of records are put in order at a time, so that they are handled from the nearest cache. */
const BATCH_BYTES = 2 ** 12;
/** A batch has the events of at most so many entities, each of which has a **turn**. */
export const MAX_TURNS = BATCH_BYTES / LEAST_EVENT_BYTES;

/** The events that one rank has in a window, as batches of records in the order of their entities and times. */
export class Window {
  /** Has the batch in hand from its start. An entity's events are all in one batch. */
  batch: Region | undefined = undefined;
  private pairs: Region | undefined = undefined;
  private filed: Filed | undefined = undefined;
  /** The pairs that have yet to be gathered, in bytes from the start of their region. */
  private next = 0;
  private end = 0;
  private readonly first: number;
  private readonly bits: number;

  constructor(
    private readonly calendar: Calendar,
    { first, end }: Placement,
  ) {
    this.first = first;
    this.bits = 32 - Math.clz32(Math.max(0, end - first - 1));
  }

  /** Takes the events before `limit` from the slot that has `start`, which is the earliest time on any rank. */
  open(start: number, limit: number): void {
    const { calendar } = this;
    const { space, state } = calendar;
    const filed = (this.filed = calendar.take(start));
    if (filed === undefined) return;
    const { region, bytes } = filed;
    const pairs = space.atLeast(this.pairs, bytes + LEAST_EVENT_BYTES);
    const spare = space.atLeast(this.batch, bytes + LEAST_EVENT_BYTES);
    const { kernels } = calendar;
    this.next = 0;
    this.end = kernels.pairUp(state.at, region.at, region.at + bytes, limit, pairs.at) - pairs.at;
    const isInPlace = kernels.sortPairs(state.at, pairs.at, this.end, spare.at, this.first, this.bits) === pairs.at;
    this.pairs = isInPlace ? pairs : spare;
    this.batch = isInPlace ? spare : pairs;
    if (space.view.getInt32(state.at + LEFT_OUT, true) > 0) calendar.file(filed, limit);
  }

  /** Gathers the next batch, and gives its length in bytes. That is 0 when the window is over. */
  nextBatch(): number {
    const { calendar, filed } = this;
    if (filed === undefined) return 0;
    if (this.next === this.end) {
      calendar.recycle(filed.region);
      this.filed = undefined;
      return 0;
    }
    const { space, state, kernels } = calendar;
    const pairs = (this.pairs as Region).at;
    const batch = (this.batch as Region).at;
    const end = kernels.gather(state.at, filed.region.at, pairs + this.next, pairs + this.end, batch, batch + BATCH_BYTES);
    this.next = space.view.getInt32(state.at + NEXT_PAIR, true) - pairs;
    return end - batch;
  }
}
