// A family of event models, with a plain sequential simulator to hold `EventSimulation` against.
import { codec, EventSimulation } from 'multipol';

/** The entities' streams, in BigInt arithmetic. */
export function streamOf(seed, entity) {
  const word = (value) => BigInt.asUintN(32, value);
  const rotated = (value, bits) => word((value << bits) | (value >> (32n - bits)));
  const mixed = (value) => {
    let x = word(value);
    x = word((x ^ (x >> 16n)) * 0x85ebca6bn);
    x = word((x ^ (x >> 13n)) * 0xc2b2ae35n);
    return x ^ (x >> 16n);
  };
  const one = mixed(BigInt(seed) + 0x9e3779b9n);
  const two = mixed(one ^ mixed(BigInt(seed) >> 32n) ^ 0x7f4a7c15n);
  let [a, b] = [mixed(mixed(BigInt(entity) ^ one) + two), mixed(mixed(BigInt(entity) + two) ^ one)];
  return () => {
    const [output, both] = [word(rotated(word(a * 0x9e3779bbn), 5n) * 5n), a ^ b];
    [a, b] = [word(rotated(a, 26n) ^ both ^ (both << 9n)), rotated(both, 13n)];
    return Number((output << 21n) | (both >> 11n)) / 2 ** 53;
  };
}

const padded = (number) => String(number).padStart(3, '0');

/** For each codec, a value for every whole number below 256. The values' order is that of the numbers. */
export const EVENTS = {
  none: [codec.none, () => undefined, () => 0],
  u32: [codec.u32, (n) => n, (n) => n],
  f64: [codec.f64, (n) => (n - 100) / 4, (x) => 4 * x + 100],
  string: [
    codec.string,
    (n) => padded(n) + 'é'.repeat(n % 7 === 0 ? 3 * n : n % 5),
    (text) => parseInt(text),
  ],
  struct: [
    codec.struct({ high: codec.f64, low: codec.i32, wide: codec.f64, more: codec.f64 }),
    (n) => ({ high: n >> 4, low: n & 15, wide: n, more: -n }),
    ({ wide }) => wide,
  ],
  array: [
    codec.array(codec.i32),
    (n) => [(n >> 1) * 100 - 900, ...(n & 1 ? [0] : [])],
    (all) => (all[0] + 900) / 50 + all.length - 1,
  ],
  union: [
    codec.union('kind', { start: { at: codec.optional(codec.i32) }, end: { at: codec.u16 } }),
    (n) => ({ kind: n < 2 ? 'start' : 'end', at: n === 0 ? undefined : n === 1 ? -1 : 255 * n }),
    ({ at = 0 }) => (at < 0 ? 1 : at / 255),
  ],
  own: [
    { name: 'own', write: (writer, n) => codec.u8.write(writer, n), read: (reader) => codec.u8.read(reader) },
    (n) => n,
    (n) => n,
  ],
  any: [codec.any, (n) => ({ n: padded(n) }), ({ n }) => Number(n)],
};

/** Times are on a grid of quarters of the lookahead, which makes many ties, unless the model is `smooth`. */
function behaviourOf({ entities, lookahead, reach, gap, smooth, kind }) {
  const [, valueOf] = EVENTS[kind];
  return (random, schedule, entity, time, handled) => {
    const below = (limit) => Math.floor(limit * random());
    for (let left = handled > 25 ? 0 : [1, 1, 1, 2, 0, 3][below(6)]; left > 0; left--) {
      const delay =
        ((smooth ? 6 * random() : below(6)) * lookahead) / 4 + (below(12) === 0 ? gap * lookahead : 0);
      const value = valueOf(kind === 'none' ? 0 : [below(3), below(256)][below(2)]);
      if (below(2) === 0) schedule(entity, time + delay, value);
      else schedule(Math.floor((below(reach) * entities) / reach), time + lookahead + delay, value);
    }
  };
}

const startsOf = ({ starts, entities, lookahead, kind }) =>
  starts.map(([entity, quarter, n]) => [entity % entities, (quarter * lookahead) / 4, EVENTS[kind][1](n)]);

/** Gives each entity's history, from one list of all events. */
export function simulateSequentially(model) {
  const [, , numberOf] = EVENTS[model.kind];
  const [pending, histories, streams] = [startsOf(model), {}, {}];
  const behave = behaviourOf(model);
  while (pending.length > 0) {
    pending.sort((a, b) => b[1] - a[1] || numberOf(b[2]) - numberOf(a[2]));
    const [entity, time, event] = pending.pop();
    const handled = (histories[entity] ??= []).push([time, numberOf(event)]);
    behave(
      (streams[entity] ??= streamOf(model.seed, entity)),
      (...next) => pending.push(next),
      entity,
      time,
      handled,
    );
  }
  return histories;
}

const OWNERS = {
  blocks: () => undefined,
  cyclic: (ranks) => (entity) => entity % ranks,
  last: (ranks) => () => ranks - 1,
};
export const PLACEMENTS = Object.keys(OWNERS);

/** The same model on a rank. `histories` has what its entities have handled before. */
export function worldOf(rank, model, placement, before = {}) {
  const { entities, lookahead, seed, kind } = model;
  const [event, , numberOf] = EVENTS[kind];
  const world = new EventSimulation(rank, {
    entities,
    lookahead,
    seed,
    event,
    owner: OWNERS[placement](rank.size),
  });
  const histories = structuredClone(
    Object.fromEntries(Object.entries(before).filter(([entity]) => world.owner(Number(entity)) === rank.id)),
  );
  const behave = behaviourOf(model);
  const handle = (entity, time, value) => {
    if (world.owner(entity) !== rank.id || world.now !== time) throw new Error(`Entity ${entity} is astray`);
    behave(
      world.random,
      world.schedule,
      entity,
      time,
      (histories[entity] ??= []).push([time, numberOf(value)]),
    );
  };
  return {
    world,
    start: () => startsOf(model).forEach((start, i) => i % rank.size === rank.id && world.schedule(...start)),
    run: (until) => world.run(handle, { until }),
    histories: async () => Object.assign({}, ...(await rank.allGather(histories))),
  };
}

/** A model with thousands of events. */
export const busyModel = (kind) => ({
  ...{ entities: 300, reach: 100, lookahead: 0.1, gap: 300, smooth: false, seed: 5, kind },
  starts: Array.from({ length: 200 }, (_, i) => [7 * i, i % 9, i]),
});
