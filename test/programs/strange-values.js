// Builds a value from a recipe that fits in JSON, since the values themselves are made not to cross between threads.
import { codec } from 'multipol';

class Quota extends RangeError {}

const refuse = () => {
  throw new Error('do not look');
};

const KINDS = {
  plain: (parts) => ({ ...parts }),
  array: (parts) => parts,
  map: (parts) => new Map(parts.map((part, i) => [i, part])),
  error: ([cause, detail]) => Object.assign(new Quota('over', { cause }), { detail }),
  aggregate: (parts) => new AggregateError(parts, 'all'),
  'odd message': ([message]) => Object.assign(new Error(), { message }),
  'odd name and stack': ([name, stack]) => Object.assign(new Error(), { name, stack }),
  'throwing message': () => Object.defineProperty(new Error(), 'message', { get: refuse }),
  'throwing getter': () => Object.defineProperty({}, 'x', { get: refuse, enumerable: true }),
  'getter that throws null': () => ({
    get x() {
      throw null;
    },
  }),
  cycle: (parts) => (parts.push(parts), parts),
  'own cause': () => ((error) => Object.assign(error, { cause: error }))(new Error()),
  deep: ([part]) => Array.from({ length: 4000 }).reduce((parent) => ({ parent }), part),
  'deep causes': () => Array.from({ length: 4000 }).reduce((cause) => new Error('', { cause }), null),
  proxy: () => new Proxy({}, { getPrototypeOf: refuse, ownKeys: refuse }),
  revoked: () => (({ proxy, revoke }) => (revoke(), [proxy]))(Proxy.revocable({}, {})),
  bare: () => Object.create(null),
  function: () => refuse,
  symbol: () => Symbol('s'),
  bigint: () => 1n,
  nothing: () => undefined,
  promise: () => [Promise.resolve()],
  weak: () => new WeakMap(),
  shared: () => new SharedArrayBuffer(4),
  abort: () => AbortSignal.abort().reason,
  url: () => new URL('file:///'),
};

export const kinds = Object.keys(KINDS);
export const build = ([kind, ...parts]) => KINDS[kind](parts.map(build));

export default async function main(rank, [way, recipe]) {
  const value = () => build(JSON.parse(recipe));
  const raise = () => {
    throw value();
  };
  const procedure = rank.procedure(codec.none, codec.none, raise);
  if (rank.id !== rank.size - 1) return 'bystander';
  if (way === 'call') return procedure.call(0).catch(() => 'rejected');
  return way === 'return' ? value() : raise();
}
