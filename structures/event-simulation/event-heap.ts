import type { TieOrder } from './tie-order.js';

/** A binary heap of the running entity's events that the sorted records do not have in order: ties, and those that it schedules inside the window. */
export class EventHeap<Event> {
  size = 0;
  /** The earliest event is at index 0. */
  times = new Float64Array(8);
  readonly events: Event[] = [];

  constructor(private readonly order: TieOrder<Event>) {}

  add(time: number, event: Event): void {
    if (this.size === this.times.length) {
      const larger = new Float64Array(2 * this.size);
      larger.set(this.times);
      this.times = larger;
    }
    this.siftUp(this.size++, time, event);
  }

  /** Removes the earliest event, and gives it. */
  take(): Event {
    const { times, events } = this;
    const [size, earliest] = [--this.size, events[0]];
    if (size === 0) return earliest;
    // The last event mostly belongs at the bottom, so the gap goes there first, with one comparison a level.
    let gap = 0;
    for (let child = 1; child < size; child = 2 * gap + 1) {
      if (child + 1 < size && this.precedes(times[child + 1], events[child + 1], child)) child++;
      times[gap] = times[child];
      events[gap] = events[child];
      gap = child;
    }
    this.siftUp(gap, times[size], events[size]);
    return earliest;
  }

  private precedes(time: number, event: Event, index: number): boolean {
    const other = this.times[index];
    return time < other || (time === other && this.order(event, this.events[index]) < 0);
  }

  private siftUp(from: number, time: number, event: Event): void {
    const { times, events } = this;
    let gap = from;
    for (; gap > 0 && this.precedes(time, event, (gap - 1) >> 1); gap = (gap - 1) >> 1) {
      times[gap] = times[(gap - 1) >> 1];
      events[gap] = events[(gap - 1) >> 1];
    }
    times[gap] = time;
    events[gap] = event;
  }
}
