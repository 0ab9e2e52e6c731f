// The function `schedule`. It stages an event, or puts it on the heap if it is for the running entity in the open
// window.
import { Reader, specialise, type Writer } from '../../lib/index.js';
import type { SimulationContext } from './context.js';
import type { EventHeap } from './event-heap.js';
import { STAGE_BYTES } from './exchange.js';
import { type EventRecordFormat, stageFor } from './records.js';
import { refuse } from './refusals.js';
import { zeroDelayWatch } from './zero-delay.js';

export type ScheduleEvent<Event> = (entity: number, time: number, event: Event) => void;

/**
 * One test admits the usual event, and `admit` checks any other in full.
 * @param safe Below this time, adding the lookahead is sure to give a larger number.
 */
function scheduleCode<Event>(
  context: SimulationContext<Event>,
  stageBytes: number,
  safe: number,
  admit: Admit<Event>,
): ScheduleEvent<Event> {
  const { entities, clock } = context;
  const { stages, earliest, flush } = context.exchange;
  const { write } = context.records;
  const { owner } = context.placement;
  // V8 allocates a double that is passed to a function which it has not inlined. So `schedule` is small, and passes the time here.
  const given = new Float64Array(1);
  const stage = (entity: number, event: Event): void => {
    const time = given[0];
    const isUsual =
      time >= clock.soonest &&
      time < safe &&
      typeof entity === 'number' &&
      entity >>> 0 === entity &&
      entity < entities;
    if (!isUsual && !admit(entity, time, event)) return;
    const to = owner(entity);
    if (write(stages[to], entity, time, event) >= stageBytes) flush(to);
    if (time < earliest[0]) earliest[0] = time;
  };
  return (entity, time, event) => {
    if (typeof time !== 'number') admit(entity, time, event);
    // Adding 0 turns -0 into 0.
    given[0] = time + 0;
    stage(entity, event);
  };
}

/** Throws if an event must not be scheduled. Gives true if it is to be staged, and false if it has gone on the heap. */
type Admit<Event> = (entity: number, time: number, event: Event) => boolean;

function admitCode<Event>(
  context: SimulationContext<Event>,
  refused: typeof refuse,
  pushOnHeap: ScheduleEvent<Event>,
  noteZeroDelay: () => void,
): Admit<Event> {
  const { entities, lookahead, clock, checkUsable } = context;
  return (entity, time, event) => {
    if (clock.entity < 0) checkUsable();
    if (typeof time !== 'number' || !(time + lookahead > time)) refused(context, entity, time);
    if (entity !== clock.entity || entity < 0) {
      if (!Number.isInteger(entity) || entity < 0 || entity >= entities || time < clock.soonest)
        refused(context, entity, time);
      return true;
    }
    if (time < clock.time) refused(context, entity, time);
    if (time >= clock.limit || Math.floor(time / lookahead) !== clock.slot) return true;
    pushOnHeap(entity, time, event);
    if (time === clock.time) noteZeroDelay();
    return false;
  };
}

/**
 * Gives a function that puts an event on the heap. The event is encoded and decoded first, so the handler gets a copy,
 * as it does of any other.
 */
function heapPushCode<Event>(
  { write, valueAt }: EventRecordFormat<Event>,
  heap: EventHeap<Event>,
  writer: Writer,
  NewReader: typeof Reader,
): ScheduleEvent<Event> {
  let reader = new NewReader(writer.view.buffer);
  let { view } = writer;
  return (entity, time, event) => {
    writer.offset = 0;
    write(writer, entity, time, event);
    if (writer.view !== view) reader = new NewReader((view = writer.view).buffer);
    heap.add(time, valueAt(reader, 0));
  };
}

export function scheduleFor<Event>(context: SimulationContext<Event>, variant: string): ScheduleEvent<Event> {
  const pushOnHeap = specialise(heapPushCode<Event>, variant)(
    context.records,
    context.heap,
    stageFor(context.records.width, 0),
    Reader,
  );
  const admit = specialise(admitCode<Event>, variant)(context, refuse, pushOnHeap, zeroDelayWatch(context));
  return specialise(scheduleCode<Event>, variant)(context, STAGE_BYTES, context.lookahead * 2 ** 52, admit);
}
