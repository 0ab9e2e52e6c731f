import type { Context } from './context.js';

const PATIENCE = 1e7;

/**
 * An entity that always schedules an event for itself with no delay keeps time from advancing. Its rank is busy, so that is no deadlock, and
 * it gets a warning. Call the result for each such event.
 */
export function standstillWatch({ id, clock }: Pick<Context<unknown>, 'id' | 'clock'>): () => void {
  const last = { entity: -1, time: NaN, count: 0 };
  return () => {
    if (clock.entity !== last.entity || clock.time !== last.time) {
      last.entity = clock.entity;
      last.time = clock.time;
      last.count = 0;
    }
    if (++last.count === PATIENCE)
      console.warn(
        `warning: rank ${id}: entity ${last.entity} has scheduled ${PATIENCE.toLocaleString('en')} events for itself at time ` +
          `${last.time}, with no delay. The simulation cannot advance until it stops.`,
      );
  };
}
