import {
  type CheckpointPart,
  type Codec,
  DistributedObject,
  type ObjectOptions,
  type Scope,
} from '../../lib/index.js';
import { checkCodec, checkInteger, checkOptions, checkSynchronous, show } from '../../lib/internal.js';
import { rankOf } from '../rank-of.js';
import { EventCalendar } from './calendar.js';
import { Clock } from './clock.js';
import type { SimulationContext } from './context.js';
import { costs } from './costs.js';
import { EventHeap } from './event-heap.js';
import { EventExchange } from './exchange.js';
import { byOwner, checkEntity, byBlocks } from './placement.js';
import { recordFormatOf } from './records.js';
import { valueRefuser } from './refusals.js';
import { WindowLoop } from './window-loop.js';
import { SimulationPart } from './saving.js';
import { scheduleFor } from './scheduling.js';
import { RandomStreams } from './random-streams.js';
import { tieOrderOf } from './tie-order.js';

/** Options of `EventSimulation`. */
export interface EventSimulationOptions<Event> extends ObjectOptions {
  /** How many entities there are. They are the whole numbers from 0, and there may be up to 2³⁰. */
  entities: number;
  /** What an event carries, besides its entity and its time. Use `codec.none` for nothing. */
  event: Codec<Event>;
  /** The least time from an event to one that it schedules for another entity. Ranks meet once in that time, so larger is faster. */
  lookahead: number;
  /** A whole number that chooses the entities' random numbers. The default is 0. */
  seed?: number | undefined;
  /** Gives an entity's rank, and must give the same on all ranks. The default is a block for each rank, as a `GlobalArray` has. */
  owner?: ((entity: number) => number) | undefined;
}

const OPTIONS = ['entities', 'event', 'lookahead', 'seed', 'owner'];

/** What one rank has done for a simulation. */
export interface EventSimulationStatistics {
  /** Events that its entities have handled. */
  readonly events: number;
  /** Windows that it has gone through, which all ranks do together. */
  readonly windows: number;
  /** Bytes of the events that it has sent to other ranks. */
  readonly bytesSent: number;
}

function checkLookahead(lookahead: number): number {
  if (Number.isFinite(lookahead) && lookahead > 0) return lookahead;
  throw new RangeError(`lookahead must be a finite number above 0, not ${show(lookahead)}`);
}

/**
 * A discrete event simulation whose entities are spread over the ranks. Each entity handles its events in the order of their times, on its
 * owner, and the result is the same on any number of ranks.
 */
export class EventSimulation<Event> {
  /**
   * How many entities there are.
   * @uniform
   */
  readonly entities: number;
  /** How many entities this rank has. */
  readonly localCount: number;
  /**
   * One-way. Gives an entity an event. From a handler, the time must be at least the lookahead ahead, or for the running entity itself
   * just not in the past. From outside, any rank may schedule for any entity, at `now` or later.
   */
  readonly schedule: (entity: number, time: number, event: Event) => void;
  /** The next number from 0 up to 1 in the running entity's own stream. Outside a run, name an entity of this rank. */
  readonly random: (entity?: number) => number;
  private readonly object: DistributedObject;
  private readonly context: SimulationContext<Event>;
  private readonly windowLoop: WindowLoop<Event>;
  private readonly saving: SimulationPart<Event>;

  /**
   * Every rank constructs it, in the same order or under the same name.
   * @param parent The rank, or the object that this is a part of.
   * @param options.entities The same on all ranks.
   * @param options.lookahead The same on all ranks.
   */
  constructor(parent: Scope, options: EventSimulationOptions<Event>) {
    const rank = rankOf(parent, options, 'EventSimulation');
    checkOptions('EventSimulation', options, [...OPTIONS, 'name']);
    const { event, owner } = options;
    checkCodec(event);
    const entities = (this.entities = checkInteger('entities', options.entities, 1, 2 ** 30) | 0);
    const lookahead = checkLookahead(options.lookahead);
    const seed = checkInteger('seed', options.seed ?? 0, 0, Number.MAX_SAFE_INTEGER);
    if (owner !== undefined) checkSynchronous('owner', owner);
    const placement = owner === undefined ? byBlocks(rank, entities) : byOwner(rank, entities, owner);
    this.localCount = placement.count;

    const model = `${entities} entities, ${event.name}, seed ${seed}`;
    const object = (this.object = new DistributedObject(
      parent,
      `EventSimulation(${model}, lookahead ${lookahead}, ${placement.description})`,
      options,
    ));
    const clock = new Clock();
    const records = recordFormatOf(event, valueRefuser(clock));
    const calendar = new EventCalendar(rank, lookahead, records.width);
    const context: SimulationContext<Event> = (this.context = {
      id: rank.id,
      entities,
      lookahead,
      clock,
      placement,
      records,
      exchange: new EventExchange(object, calendar),
      heap: new EventHeap(tieOrderOf(event)),
      checkUsable: () => this.checkUsable(),
    });
    this.schedule = scheduleFor(context, event.name);
    const streams = new RandomStreams(context, seed);
    this.random = streams.random;
    this.windowLoop = new WindowLoop(object, context, calendar);
    this.saving = new SimulationPart(
      object,
      context,
      calendar,
      streams,
      event,
      this.schedule,
      `EventSimulation(${model})`,
    );
    object.onDispose(() => {
      clock.soonest = Infinity;
      calendar.space.free();
    });
    object.account(costs, () => this.localStatistics);
  }

  /**
   * In a handler, the time of its event. Between runs, the last `until`, or the time of the last event if there was no `until`. It starts at 0.
   * @uniform
   */
  get now(): number {
    const { clock } = this.context;
    return clock.isRunning ? clock.time : clock.horizon;
  }

  /** What this rank has done for the simulation. */
  get localStatistics(): EventSimulationStatistics {
    const { position, windows } = this.windowLoop;
    return { events: position.handled, windows, bytesSent: this.context.exchange.bytesSent };
  }

  /**
   * The rank that has an entity.
   * @uniform
   */
  owner(entity: number): number {
    return this.context.placement.owner(checkEntity(entity, this.entities));
  }

  /**
   * The place of one of this rank's entities among `localEntities()`, for arrays that hold their states. It throws for another rank's, and in a handler for any but the running one.
   */
  localIndex(entity: number): number {
    const { clock } = this.context;
    return entity === clock.entity && entity >= 0 ? clock.index : this.findIndex(entity);
  }

  private findIndex(entity: number): number {
    const { id, clock, placement } = this.context;
    if (clock.entity >= 0)
      throw new RangeError(
        `Entity ${clock.entity} asks for the local index of entity ${show(entity)}, but may use only its own state. Schedule an event for that one`,
      );
    const index = typeof entity === 'number' && (entity | 0) === entity ? placement.indexOf(entity) : -1;
    if (index >= 0) return index;
    throw new RangeError(`Entity ${entity} is on rank ${this.owner(entity)}, not on rank ${id}`);
  }

  /** This rank's entities, in ascending order. */
  *localEntities(): IterableIterator<number> {
    const { first, end, indexOf } = this.context.placement;
    for (let entity = first; entity < end; entity++) if (indexOf(entity) >= 0) yield entity;
  }

  /**
   * Collective. Handles all events before `until`, which is `Infinity` by default, and resolves to the time of the earliest that is left, or to
   * `Infinity`. `handle` may use the state of its own entity alone, since different entities do not run in the order of time. If it throws, all
   * ranks reject.
   * @param options.until The same on all ranks.
   * @uniform
   * @rejects together
   */
  run(
    handle: (entity: number, time: number, event: Event) => unknown,
    options: { until?: number | undefined } = {},
  ): Promise<number> {
    const { object } = this;
    const run = async (): Promise<number> => {
      this.checkIdle('run()');
      checkSynchronous('The handler of events', handle);
      checkOptions('run', options, ['until']);
      const { until = Infinity } = options;
      if (typeof until !== 'number' || !(until >= this.now))
        throw new RangeError(
          `until must be a number that is not before the simulation's time of ${this.now}, not ${show(until)}`,
        );
      return this.windowLoop.run(handle, until);
    };
    return object.rank.mustAwait(object.parts.group.describe('run()'), run());
  }

  /** For `saveCheckpoint` and `loadCheckpoint`. */
  checkpointPart(): CheckpointPart {
    this.checkIdle('A checkpoint');
    return this.saving;
  }

  /** Frees this rank's part. An event that comes for it afterwards fails the run. None does after `run`. */
  dispose(): void {
    this.checkNotRunning('dispose()');
    this.object.dispose();
  }

  private checkUsable(): void {
    this.object.parts.checkLive();
    if (this.windowLoop.hasFailed)
      throw new Error(
        `${this.object.parts.title} cannot go on, since a handler has thrown in the middle of a window`,
      );
  }

  private checkNotRunning(what: string): void {
    if (this.context.clock.isRunning)
      throw new Error(`${what} must wait until the run of ${this.object.parts.title} has resolved`);
  }

  private checkIdle(what: string): void {
    this.checkUsable();
    this.checkNotRunning(what);
  }
}
