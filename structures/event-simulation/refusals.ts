// The errors of `schedule`. Each names the entity and the time, and in a handler also those of the running event.
import { show } from '../../lib/internal.js';
import type { Clock } from './clock.js';

function messageOf(clock: Clock, entity: number, time: number, cause: string): string {
  const subject =
    clock.entity >= 0
      ? `Entity ${clock.entity}, at time ${clock.time}, cannot schedule an event`
      : 'An event cannot be scheduled';
  return `${subject} for entity ${show(entity)} at time ${show(time)}: ${cause}`;
}

/** Throws the reason why an entity or a time has been refused. */
export function refuse(
  { entities, lookahead, clock }: { entities: number; lookahead: number; clock: Clock },
  entity: number,
  time: number,
): never {
  const isInEvent = clock.entity >= 0;
  const fail = (cause: string, Kind = RangeError): never => {
    throw new Kind(messageOf(clock, entity, time, cause));
  };
  if (!Number.isInteger(entity) || entity < 0 || entity >= entities)
    fail(`entities are the whole numbers below ${entities}`);
  if (typeof time !== 'number') fail('a time must be a number', TypeError);
  if (Number.isNaN(time)) fail('the time is not a number');
  if (time > 0 && time + lookahead === time)
    fail(`the time is so large that adding the lookahead of ${lookahead} does not change it`);
  if (!isInEvent && clock.isRunning)
    fail(
      `a run until ${clock.horizon} is under way, and this is not one of its events. If a message has caused it, sync before the run`,
    );
  if (!isInEvent) fail(`that is in the past, since the simulation is at time ${clock.horizon}`);
  if (time < clock.time) fail('that is in the past');
  return fail(
    `that is inside the lookahead of ${lookahead}. The earliest time for another entity is ${clock.time + lookahead}`,
  );
}

/** Throws what a codec has thrown for an event, with the entity added. */
export type RefuseValue = (error: unknown, entity: number, time: number) => never;

/** An error of a class of the program's own passes unchanged, since the program may catch it by that class. */
export const valueRefuser =
  (clock: Clock): RefuseValue =>
  (error, entity, time) => {
    const Kind = [TypeError, RangeError].find((one) => one === (error as Error | undefined)?.constructor);
    if (Kind === undefined) throw error;
    throw new Kind(messageOf(clock, entity, time, (error as Error).message), { cause: error });
  };
