import type { Region } from '../../lib/internal.js';
import type { EventCalendar } from './calendar.js';
import type { EntityPlacement } from './placement.js';

/** Takes the events that one rank has in a window out of its calendar, and puts them in the order of their entities and times. */
export class WindowSorter {
  /** The region that starts with the sorted records. */
  sorted: Region | undefined = undefined;
  private slot: Region | undefined = undefined;
  private spare: Region | undefined = undefined;
  private readonly first: number;
  private readonly bits: number;

  constructor(
    private readonly calendar: EventCalendar,
    { first, end }: EntityPlacement,
  ) {
    this.first = first;
    this.bits = 32 - Math.clz32(Math.max(0, end - first - 1));
  }

  /**
   * Sorts the events of the slot that has `start`, which is the earliest time on any rank, and gives their length in bytes.
   * @param limit If this time is in the slot, the events from it on stay in the calendar.
   */
  sort(start: number, limit: number | undefined): number {
    const { calendar } = this;
    const filed = calendar.take(start);
    if (filed === undefined) return 0;
    const slot = (this.slot = filed.region);
    let { bytes } = filed;
    if (limit !== undefined) {
      calendar.file(filed, limit);
      bytes = calendar.kernels.keepBefore(slot.at, slot.at + bytes, limit) - slot.at;
    }
    const spare = (this.spare = calendar.space.atLeast(this.spare, bytes + bytes / 2 + 8));
    const { kernels, state } = calendar;
    const at = kernels.sortByEntity(state.at, slot.at, bytes, spare.at, this.first, this.bits);
    this.sorted = at === slot.at ? slot : spare;
    kernels.sortByTime(at, at + bytes, at === slot.at ? spare.at : slot.at, spare.at + bytes);
    return bytes;
  }

  /** Gives the slot's region back to the calendar, once the sorted events have been handled. */
  release(): void {
    if (this.slot !== undefined) this.calendar.recycle(this.slot);
    this.slot = this.sorted = undefined;
  }
}
