import { codec, type Codec, type DistributedObject, type Procedure, type Snapshot } from '../../lib/index.js';
import { amountsOf, type Cell, codecOf, type Elements } from './elements.js';

const { u32, none } = codec;

/** An index into the owner's local array, and some values. */
type Request = [at: number, ...values: number[]];

/** The procedures by which a rank operates on a single element, and waits for the answer. */
export interface Operations {
  /** Does nothing, but its answer shows that the caller's earlier writes have taken effect. */
  readonly acknowledge: Procedure<void, void>;
  readonly get: Procedure<number, number>;
  readonly add: Procedure<Request, number>;
  readonly swap: Procedure<Request, number>;
}

/**
 * The codec of an index and `count` values. `codec.tuple` would compile code, which costs too much for an array that is
 * made and used once.
 */
function requestOf({ name, write, read }: Codec<number>, count: number): Codec<Request> {
  return {
    name: `${count} of ${name}`,
    write(writer, request) {
      u32.write(writer, request[0]);
      for (let i = 1; i <= count; i++) write(writer, request[i]);
    },
    read: (reader) =>
      count === 1 ? [u32.read(reader), read(reader)] : [u32.read(reader), read(reader), read(reader)],
  };
}

export function operations(
  object: DistributedObject,
  snapshot: Snapshot,
  local: Elements,
  cell: Cell,
): Operations {
  const element = codecOf(cell);
  const atomic = { snapshot, category: 'atomic', ordered: true };
  const add = ([at, amount]: Request): number => {
    const before = local[at];
    cell.check(before + amount);
    local[at] = before + amount;
    return before;
  };
  const swap = ([at, expected, value]: Request): number => {
    const before = local[at];
    if (before === expected || Object.is(before, expected)) local[at] = value;
    return before;
  };
  // The expected value of a float is compared as it was given, and not as the array would round it.
  const compared = cell.most === Infinity ? codecOf({ ...amountsOf(cell), check: cell.check }) : element;
  return {
    acknowledge: object.procedure(none, none, () => {}, { snapshot, category: 'put', ordered: true }),
    get: object.procedure(u32, element, (at) => local[at], { category: 'get', ordered: true }),
    add: object.procedure(requestOf(codecOf(amountsOf(cell)), 1), element, add, atomic),
    swap: object.procedure(requestOf(compared, 2), element, swap, atomic),
  };
}
