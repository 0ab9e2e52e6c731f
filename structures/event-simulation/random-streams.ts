// The generator is xoroshiro64**, by Blackman and Vigna, whose state of two words keeps a million streams in the cache. Its output gives a
// number's upper 32 bits, and the rest of its state gives the lower 21.
import { specialise } from '../../lib/index.js';
import { show } from '../../lib/internal.js';
import type { Clock } from './clock.js';
import type { SimulationContext } from './context.js';
import { checkEntity } from './placement.js';

type Draw = (entity?: number) => number;

/** An entity, and the two words of its stream's state. */
export type StreamState = [number, number, number];

function mix(word: number): number {
  const half = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const whole = Math.imul(half ^ (half >>> 13), 0xc2b2ae35);
  return whole ^ (whole >>> 16);
}

/**
 * V8 allocates the double that a function returns, unless it inlines the function. So `random` is short, and leaves all
 * rare cases to `prepare`.
 */
function randomCode(
  clock: Clock,
  states: Int32Array,
  imul: Math['imul'],
  prepare: (entity: number | undefined) => number,
): Draw {
  const { apply } = Reflect;
  const named: [number | undefined] = [undefined];
  return (entity) => {
    let at = 2 * clock.index + 2;
    if (entity !== undefined || states[at] === 0) {
      // A model's setup often draws for a named entity, after which V8 would inline a plain call of `prepare`.
      named[0] = entity;
      at = apply(prepare, undefined, named) | 0;
    }
    const a = states[at];
    const b = states[++at] ^ a;
    states[at] = (b << 13) | (b >>> 19);
    states[at - 1] = ((a << 26) | (a >>> 6)) ^ b ^ (b << 9);
    const high = imul(a, 0x9e3779bb | 0);
    return (imul((high << 5) | (high >>> 27), 5) >>> 0) * 2 ** -32 + (b >>> 11) * 2 ** -53;
  };
}

/** A stream of random numbers for each of a rank's entities. */
export class RandomStreams {
  readonly random: Draw;
  areUnused = true;
  /**
   * Two words for each local index, starting with -1, the clock's index outside an event. Two zeros, a state that the
   * generator never reaches, mean that a stream has not begun. So a model that draws nothing touches none of this
   * memory.
   */
  private readonly states: Int32Array;
  private readonly keys: [number, number];

  constructor(
    private readonly context: Pick<
      SimulationContext<unknown>,
      'id' | 'entities' | 'clock' | 'placement' | 'checkUsable'
    >,
    seed: number,
  ) {
    this.states = new Int32Array(2 * context.placement.count + 2);
    const key = mix((seed | 0) + 0x9e3779b9);
    this.keys = [key, mix(key ^ mix((seed / 2 ** 32) | 0) ^ 0x7f4a7c15)];
    this.random = specialise(randomCode)(context.clock, this.states, Math.imul, this.prepare);
  }

  /** Gives the state of each stream that has begun. */
  *all(): Generator<StreamState, void> {
    const { states } = this;
    const { first, end, indexOf } = this.context.placement;
    for (let entity = this.areUnused ? end : first; entity < end; entity++) {
      const at = 2 * indexOf(entity) + 2;
      if ((states[at] | states[at + 1]) !== 0) yield [entity, states[at], states[at + 1]];
    }
  }

  set(entity: number, a: number, b: number): void {
    const at = 2 * this.context.placement.indexOf(entity) + 2;
    this.states[at] = a;
    this.states[at + 1] = b;
    this.areUnused = false;
  }

  /** Begins a stream if need be, and gives the place of its state. */
  private readonly prepare = (named: number | undefined): number => {
    const { states, keys, context } = this;
    const entity = this.checkDrawing(named);
    const at = 2 * context.placement.indexOf(entity) + 2;
    if ((states[at] | states[at + 1]) !== 0) return at;
    const a = mix(mix(entity ^ keys[0]) + keys[1]);
    this.set(entity, a, mix(mix(entity + keys[1]) ^ keys[0]) || Number(a === 0));
    return at;
  };

  /** Gives the entity, if this rank may draw from its stream now. */
  private checkDrawing(entity: number | undefined): number {
    const { id, entities, clock, placement, checkUsable } = this.context;
    if (clock.entity >= 0) {
      if (entity === undefined || entity === clock.entity) return clock.entity;
      throw new Error(
        `Entity ${clock.entity} cannot draw from the stream of entity ${show(entity)}. Call random() with no argument`,
      );
    }
    checkUsable();
    if (clock.isRunning)
      throw new Error('During a run, random() can only be called by the handler of an event');
    if (entity === undefined)
      throw new Error('Outside an event, random needs the entity whose stream to draw from: random(entity)');
    if (placement.indexOf(checkEntity(entity, entities)) >= 0) return entity;
    throw new RangeError(
      `Rank ${id} cannot draw from the stream of entity ${entity}, which rank ${placement.owner(entity)} has`,
    );
  }
}
