import type { Clock } from './clock.js';
import type { EventHeap } from './event-heap.js';
import type { EventExchange } from './exchange.js';
import type { EntityPlacement } from './placement.js';
import type { EventRecordFormat } from './records.js';

/** What the parts of one rank's simulation share. */
export interface SimulationContext<Event> {
  readonly id: number;
  readonly entities: number;
  readonly lookahead: number;
  readonly clock: Clock;
  readonly placement: EntityPlacement;
  readonly records: EventRecordFormat<Event>;
  readonly exchange: EventExchange;
  readonly heap: EventHeap<Event>;
  /** Throws if the simulation has been disposed of, or a run of it has failed. */
  readonly checkUsable: () => void;
}
