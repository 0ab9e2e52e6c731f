// The loop that calls the user's handler for the events of a batch.
import type { Reader } from '../../lib/index.js';
import { EVENT_ENTITY, loopFor } from '../../lib/internal.js';
import type { Parts } from './scheduling.js';

export type Handle<Event> = (entity: number, time: number, event: Event) => unknown;

/** How far the handling of a batch has come. */
export class Position {
  /** In bytes from the batch's start. */
  next = 0;
  end = 0;
  /** The last entity that has run, whose events the agenda has, and its turn. */
  entity = -1;
  turn = 0;
  handled = 0;
}

/** Handles up to `stride` events of the batch at `base`, or fewer if the alarm is set. */
export type HandleSome = (reader: Reader, base: number, stride: number) => void;

function handlingCode<Event>(
  { clock, agenda, records: { valueAt, bytesAt } }: Parts<Event>,
  position: Position,
  handle: Handle<Event>,
  alarm: Int32Array,
  entityAt: number,
  checkResult: (result: unknown) => void,
): HandleSome {
  /** Moves the entity's events to the agenda, from `start` and up to a time. */
  const enter = (reader: Reader, start: number, entity: number, latest: number): number => {
    const { view } = reader;
    let at = start;
    for (; view.getInt32(at + entityAt, true) === entity && view.getFloat64(at, true) <= latest; at += bytesAt(reader, at)) {
      latest = view.getFloat64(at, true);
      agenda.add(latest, valueAt(reader, at));
    }
    return at;
  };

  return (reader, base, stride) => {
    const { view } = reader;
    const end = base + position.end;
    let at = base + position.next;
    let { entity, turn } = position;
    let count = 0;
    while (count < stride) {
      let time: number;
      let event: Event;
      if (agenda.size > 0) {
        at = enter(reader, at, entity, agenda.times[0]);
        time = agenda.times[0];
        event = agenda.take();
      } else {
        if (at === end) break;
        const next = at + bytesAt(reader, at);
        const last = entity;
        entity = view.getInt32(at + entityAt, true);
        // Entities ascend, so this counts a new one without a branch.
        turn += (last - entity) >>> 31;
        time = view.getFloat64(at, true);
        if (view.getFloat64(next, true) === time && view.getInt32(next + entityAt, true) === entity) {
          at = enter(reader, at, entity, time);
          continue;
        }
        event = valueAt(reader, at);
        at = next;
      }
      clock.entity = entity;
      clock.turn = turn;
      clock.time = time;
      const result = handle(entity, time, event);
      if (typeof result === 'object') checkResult(result);
      count++;
      if (alarm[0] !== 0) break;
    }
    clock.entity = -1;
    clock.turn = 0;
    position.next = at - base;
    position.entity = entity;
    position.turn = turn;
    position.handled += count;
  };
}

function refusePromise(result: unknown): void {
  if (typeof (result as Partial<PromiseLike<unknown>> | null)?.then === 'function')
    throw new TypeError('The handler of events has returned a promise. It must finish an event before it returns');
}

export const handlingFor = <Event>(parts: Parts<Event>, position: Position, handle: Handle<Event>, alarm: Int32Array): HandleSome =>
  loopFor(handlingCode<Event>, handle)(parts, position, handle, alarm, EVENT_ENTITY, refusePromise);
