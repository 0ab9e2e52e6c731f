// The two functions that a handler calls, `schedule` and `random`, and what they refuse.
import { specialise, Writer, Reader } from '../../lib/index.js';
import { checkInteger, DRAWS, show } from '../../lib/internal.js';
import type { Agenda } from './agenda.js';
import type { Clock } from './clock.js';
import { type Exchange, STAGE_BYTES } from './exchange.js';
import type { Placement } from './placement.js';
import type { Records } from './records.js';
import type { Streams } from './streams.js';

/** What one rank has of a simulation. */
export interface Parts<Event> {
  readonly id: number;
  readonly entities: number;
  readonly lookahead: number;
  readonly clock: Clock;
  readonly placement: Placement;
  readonly records: Records<Event>;
  readonly exchange: Exchange;
  readonly agenda: Agenda<Event>;
  readonly streams: Streams;
  /** Throws if the simulation has been disposed of, or a run of it has failed. */
  readonly checkUsable: () => void;
}

export type Schedule<Event> = (entity: number, time: number, event: Event) => void;

export const checkEntity = (entity: number, entities: number): number => checkInteger('An entity', entity, 0, entities - 1);

/** Throws why an event cannot be scheduled. */
function refuse<Event>({ entities, lookahead, clock }: Parts<Event>, entity: number, time: number): never {
  const isInEvent = clock.entity >= 0;
  const subject = isInEvent ? `Entity ${clock.entity}, at time ${clock.time}, cannot schedule an event` : 'An event cannot be scheduled';
  const fail = (cause: string, Kind = RangeError): never => {
    throw new Kind(`${subject} for entity ${show(entity)} at time ${show(time)}: ${cause}`);
  };
  if (!Number.isInteger(entity) || entity < 0 || entity >= entities) fail(`entities are the whole numbers below ${entities}`);
  if (typeof time !== 'number') fail('a time must be a number', TypeError);
  if (Number.isNaN(time)) fail('the time is not a number');
  if (time > 0 && time + lookahead === time) fail(`the time is so large that adding the lookahead of ${lookahead} does not change it`);
  if (!isInEvent && clock.isRunning)
    fail(`a run until ${clock.horizon} is under way, and this is not one of its events. If a message has caused it, sync before the run`);
  if (!isInEvent) fail(`that is in the past, since the simulation is at time ${clock.horizon}`);
  if (time < clock.time) fail('that is in the past');
  return fail(`that is inside the lookahead of ${lookahead}. The earliest time for another entity is ${clock.time + lookahead}`);
}

function scheduleCode<Event>(parts: Parts<Event>, stageBytes: number, refused: typeof refuse, keep: (time: number, event: Event) => void): Schedule<Event> {
  const { id, entities, lookahead, clock, checkUsable } = parts;
  const { stages, earliest, empty } = parts.exchange;
  const { write } = parts.records;
  const { owner } = parts.placement;
  // V8 allocates a double that is passed to a function which it has not inlined. So `schedule` is small, and passes the time here.
  const given = new Float64Array(1);

  const stage = (entity: number, event: Event): void => {
    const time = given[0];
    const running = clock.entity;
    let to = id;
    if (!(time + lookahead > time)) refused(parts, entity, time);
    if (entity === running && running >= 0) {
      if (time < clock.limit) {
        if (time < clock.time) refused(parts, entity, time);
        if (Math.floor(time / lookahead) === clock.number) return keep(time, event);
      }
    } else {
      if (running < 0) checkUsable();
      const least = running < 0 ? clock.horizon : clock.time + lookahead;
      if (typeof entity !== 'number' || entity >>> 0 !== entity || entity >= entities || time < least) refused(parts, entity, time);
      to = owner(entity);
    }
    const writer = stages[to];
    const start = writer.offset;
    try {
      write(writer, entity, time, event);
    } catch (error) {
      writer.offset = start;
      throw error;
    }
    if (time < earliest[0]) earliest[0] = time;
    if (writer.offset >= stageBytes) empty(to);
  };

  return (entity, time, event) => {
    if (typeof time !== 'number') refused(parts, entity, time);
    // Adding 0 turns -0 into 0.
    given[0] = time + 0;
    stage(entity, event);
  };
}

/** Gives a function that puts an event on the agenda as its codec would deliver it. */
function keepCode<Event>({ write, valueAt }: Records<Event>, agenda: Agenda<Event>, writer: Writer, NewReader: typeof Reader) {
  let reader = new NewReader(writer.view.buffer);
  let { view } = writer;
  return (time: number, event: Event): void => {
    writer.offset = 0;
    write(writer, 0, time, event);
    if (writer.view !== view) reader = new NewReader((view = writer.view).buffer);
    agenda.add(time, valueAt(reader, 0));
  };
}

export function scheduleFor<Event>(parts: Parts<Event>, variant: string): Schedule<Event> {
  const keep = specialise(keepCode<Event>, variant)(parts.records, parts.agenda, new Writer(), Reader);
  return specialise(scheduleCode<Event>, variant)(parts, STAGE_BYTES, refuse, keep);
}

/** Gives the entity, if this rank may draw from its stream now. */
function checkDrawing<Event>({ id, entities, clock, placement, checkUsable }: Parts<Event>, entity: number | undefined): number {
  checkUsable();
  if (clock.entity >= 0)
    throw new Error(`Entity ${clock.entity} cannot draw from the stream of entity ${show(entity)}. Call random() with no argument`);
  if (clock.isRunning) throw new Error('During a run, random() can only be called by the handler of an event');
  if (entity === undefined) throw new Error('Outside an event, random needs the entity whose stream to draw from: random(entity)');
  const owner = placement.owner(checkEntity(entity, entities));
  if (owner !== id) throw new RangeError(`Rank ${id} cannot draw from the stream of entity ${entity}, which rank ${owner} has`);
  return entity;
}

/** @param drawSlowly Gives the place of its number. */
function randomCode(clock: Clock, { numbers, taken }: Streams, draws: number, drawSlowly: (entity: number | undefined) => number) {
  const next = (entity: number | undefined): number => {
    const { turn } = clock;
    const count = taken[turn];
    if (count === draws || entity !== undefined) return drawSlowly(entity);
    taken[turn] = count + 1;
    return draws * turn + count;
  };
  // This is small enough that V8 always inlines it, and so allocates no number.
  return (entity?: number): number => numbers[next(entity)];
}

export function randomFor<Event>(parts: Parts<Event>): (entity?: number) => number {
  const { clock, streams } = parts;
  const drawSlowly = (entity: number | undefined): number => {
    const { turn } = clock;
    if (clock.entity < 0 || (entity !== undefined && entity !== clock.entity)) return streams.drawOutside(checkDrawing(parts, entity));
    if (streams.taken[turn] === DRAWS) streams.renew(turn, clock.entity);
    return DRAWS * turn + streams.taken[turn]++;
  };
  return specialise(randomCode)(clock, streams, DRAWS, drawSlowly);
}
