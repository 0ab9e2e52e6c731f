import type { SimulationContext } from './context.js';

/** The events that one entity may schedule for itself at one time before it gets the warning. */
const WARNING_COUNT = 1e7;

/**
 * Gives a function to call for each event that an entity schedules for itself with no delay. An entity that always does
 * so keeps time from advancing. Its rank is busy, so no deadlock is reported, and the function warns instead.
 */
export function zeroDelayWatch({ id, clock }: Pick<SimulationContext<unknown>, 'id' | 'clock'>): () => void {
  const last = { entity: -1, time: NaN, count: 0 };
  return () => {
    if (clock.entity !== last.entity || clock.time !== last.time) {
      last.entity = clock.entity;
      last.time = clock.time;
      last.count = 0;
    }
    if (++last.count === WARNING_COUNT)
      console.warn(
        `warning: rank ${id}: entity ${last.entity} has scheduled ${WARNING_COUNT.toLocaleString('en')} events for itself at time ` +
          `${last.time}, with no delay. The simulation cannot advance until it stops.`,
      );
  };
}
