// The loop that calls the user's handler for the events of a window.
import type { Reader } from '../../lib/index.js';
import { EVENT_ENTITY, loopFor } from '../../lib/internal.js';
import type { SimulationContext } from './context.js';

export type EventHandler<Event> = (entity: number, time: number, event: Event) => unknown;

/** How far the handling of a window has come. */
export class WindowPosition {
  /** The offsets of the next record and of the end, in bytes from the start of the window's records. */
  next = 0;
  end = 0;
  /** The entity whose events the heap has, if it has any. */
  entity = 0;
  handled = 0;
  /** Its one element is the latest time of an event that has been handled, in any window. */
  readonly latest = new Float64Array(1);
}

/** Handles up to `stride` events of the records at `base`, or fewer if the alarm is set. */
export type HandleSome = (reader: Reader, base: number, stride: number) => void;

function handlingCode<Event>(
  { lookahead, clock, heap, placement: { indexOf }, records: { valueAt, bytesAt } }: SimulationContext<Event>,
  position: WindowPosition,
  handle: EventHandler<Event>,
  alarm: Int32Array,
  entityAt: number,
  checkResult: (result: unknown) => void,
): HandleSome {
  /** Moves the entity's next records to the heap, if they are not after `until`, and gives the address after them. */
  const moveToHeap = (reader: Reader, start: number, end: number, entity: number, until: number): number => {
    const { view } = reader;
    let at = start;
    for (
      ;
      at < end && view.getInt32(at + entityAt, true) === entity && view.getFloat64(at, true) <= until;
      at += bytesAt(reader, at)
    ) {
      until = view.getFloat64(at, true);
      heap.add(until, valueAt(reader, at));
    }
    return at;
  };

  return (reader, base, stride) => {
    const { view } = reader;
    const end = base + position.end;
    let at = base + position.next;
    let { entity } = position;
    let count = 0;
    let latest = position.latest[0];
    while (count < stride) {
      let time: number;
      let event: Event;
      if (heap.size > 0) {
        at = moveToHeap(reader, at, end, entity, heap.times[0]);
        time = heap.times[0];
        event = heap.take();
      } else {
        if (at === end) break;
        const next = at + bytesAt(reader, at);
        entity = view.getInt32(at + entityAt, true);
        time = view.getFloat64(at, true);
        if (
          next < end &&
          view.getFloat64(next, true) === time &&
          view.getInt32(next + entityAt, true) === entity
        ) {
          at = moveToHeap(reader, at, end, entity, time);
          continue;
        }
        event = valueAt(reader, at);
        at = next;
      }
      clock.entity = entity;
      clock.index = indexOf(entity);
      clock.soonest = time + lookahead;
      clock.time = time;
      if (time > latest) latest = time;
      const result = handle(entity, time, event);
      if (typeof result === 'object') checkResult(result);
      count++;
      if (alarm[0] !== 0) break;
    }
    position.next = at - base;
    position.entity = entity;
    position.handled += count;
    position.latest[0] = latest;
  };
}

function refusePromise(result: unknown): void {
  if (typeof (result as Partial<PromiseLike<unknown>> | null)?.then !== 'function') return;
  // A later rejection would only be a consequence of this mistake, and would hide it.
  Promise.resolve(result).catch(() => {});
  throw new TypeError(
    'The handler of events has returned a promise. It must finish an event before it returns',
  );
}

export const handlingFor = <Event>(
  context: SimulationContext<Event>,
  position: WindowPosition,
  handle: EventHandler<Event>,
  alarm: Int32Array,
): HandleSome =>
  loopFor(handlingCode<Event>, handle)(context, position, handle, alarm, EVENT_ENTITY, refusePromise);
