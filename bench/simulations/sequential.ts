// A sequential calendar that is made for PHOLD. It checks nothing, knows that no delay outlasts its wheel and that no two times are equal,
// and keeps only each entity's events in order. One that keeps all events in the order of time is slower.

const SLOTS = 512;

/** A slot has a time and an entity for each event of one window. */
export class Calendar {
  private readonly slots = Array.from({ length: SLOTS }, (): Float64Array => new Float64Array(128));
  private readonly lengths = new Int32Array(SLOTS);

  constructor(private readonly lookahead: number) {}

  add(entity: number, time: number): void {
    const slot = (time / this.lookahead) & (SLOTS - 1);
    const events = this.slots[slot];
    const at = this.lengths[slot];
    events[at] = time;
    events[at + 1] = entity;
    if ((this.lengths[slot] = at + 2) === events.length) this.grow(slot);
  }

  /** The memory serves again for a slot that will soon need it. */
  take(window: number): [Float64Array, number] {
    const slot = window % SLOTS;
    const taken: [Float64Array, number] = [this.slots[slot], this.lengths[slot]];
    this.lengths[slot] = 0;
    const [before, ahead] = [(slot + SLOTS - 1) % SLOTS, (slot + 48) % SLOTS];
    const [large, small] = [this.slots[before], this.slots[ahead]];
    if (large.length > small.length && this.lengths[before] === 0) {
      for (let i = 0; i < this.lengths[ahead]; i++) large[i] = small[i];
      [this.slots[before], this.slots[ahead]] = [small, large];
    }
    return taken;
  }

  private grow(slot: number): void {
    const events = this.slots[slot];
    (this.slots[slot] = new Float64Array(2 * events.length)).set(events);
  }
}

type Ordering = (events: Float64Array, length: number) => void;

/** Two passes of a radix sort, after which the entities' states are met in the order of their addresses. It wins if they are many. */
export function orderBySorting(entities: number): Ordering {
  const width = Math.ceil(Math.log2(entities) / 2);
  const [ends, spare] = [new Int32Array(1 << width), new Float64Array(2 * entities)];
  const mask = ends.length - 1;
  const pass = (from: Float64Array, to: Float64Array, length: number, shift: number): void => {
    ends.fill(0);
    for (let i = 1; i < length; i += 2) ends[(from[i] >> shift) & mask] += 2;
    for (let bucket = 0, end = 0; bucket <= mask; bucket++)
      ends[bucket] = (end += ends[bucket]) - ends[bucket];
    for (let i = 0; i < length; i += 2) {
      const at = (ends[(from[i + 1] >> shift) & mask] += 2) - 2;
      to[at] = from[i];
      to[at + 1] = from[i + 1];
    }
  };
  return (events, length) => {
    pass(events, spare, length, 0);
    pass(spare, events, length, width);
    for (let i = 2; i < length; i += 2) {
      const time = events[i];
      let at = i;
      for (; at > 0 && events[at - 1] === events[i + 1] && events[at - 2] > time; at -= 2)
        events[at] = events[at - 2];
      events[at] = time;
    }
  };
}

/** Links each event to its entity's last, and swaps times along the chain. It wins if a word for each entity fits in the nearest caches. */
export function orderByChains(entities: number): Ordering {
  const [lasts, earlier] = [new Int32Array(entities), new Int32Array(entities)];
  let base = 1;
  return (events, length) => {
    for (let i = 0; i < length; i += 2) {
      const entity = events[i + 1] | 0;
      let other = (earlier[i >> 1] = lasts[entity] - base);
      lasts[entity] = base + i;
      for (let at = i; other >= 0 && events[other] > events[at]; at = other, other = earlier[other >> 1]) {
        const time = events[other];
        events[other] = events[at];
        events[at] = time;
      }
    }
    base += length;
  };
}

const rotated = (word: number, bits: number): number => (word << bits) | (word >>> -bits);

/** The library's streams for seed 0, so that the answers are equal. */
export function generatorOf(entities: number): (entity: number) => number {
  const scrambled = (word: number): number => {
    word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
    word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
    return word ^ (word >>> 16);
  };
  const one = scrambled(0x9e3779b9);
  const two = scrambled(one ^ 0x7f4a7c15);
  const words = new Int32Array(2 * entities);
  for (let entity = 0; entity < entities; entity++) {
    words[2 * entity] = scrambled(scrambled(entity ^ one) + two);
    words[2 * entity + 1] = scrambled(scrambled(entity + two) ^ one);
  }
  return (entity) => {
    const first = words[2 * entity];
    const both = words[2 * entity + 1] ^ first;
    words[2 * entity] = rotated(first, 26) ^ both ^ (both << 9);
    words[2 * entity + 1] = rotated(both, 13);
    return (
      (Math.imul(rotated(Math.imul(first, 0x9e3779bb), 5), 5) >>> 0) * 2 ** -32 + (both >>> 11) * 2 ** -53
    );
  };
}
