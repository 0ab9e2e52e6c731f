import { codec, type Codec, type DistributedObject, type Procedure, type Snapshot } from '../../lib/index.js';
import { amountFormatOf, type ElementFormat, codecOf, type ElementArray } from './elements.js';

const { u32, none } = codec;

/** An index into the owner's local array, and some values. */
type AtomicRequest = [at: number, ...values: number[]];

/** The procedures by which a rank operates on a single element, and waits for the answer. */
export interface ElementProcedures {
  /** Does nothing, but its answer shows that the caller's earlier writes have taken effect. */
  readonly acknowledge: Procedure<void, void>;
  readonly get: Procedure<number, number>;
  readonly add: Procedure<AtomicRequest, number>;
  readonly swap: Procedure<AtomicRequest, number>;
}

/**
 * The codec of an index and `count` values. `codec.tuple` would compile code, which costs too much for an array that is
 * made and used once.
 */
function requestOf({ name, write, read }: Codec<number>, count: number): Codec<AtomicRequest> {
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

export function elementProcedures(
  object: DistributedObject,
  snapshot: Snapshot,
  local: ElementArray,
  format: ElementFormat,
): ElementProcedures {
  const element = codecOf(format);
  const atomic = { snapshot, category: 'atomic', ordered: true };
  const add = ([at, amount]: AtomicRequest): number => {
    const before = local[at];
    format.check(before + amount);
    local[at] = before + amount;
    return before;
  };
  const swap = ([at, expected, value]: AtomicRequest): number => {
    const before = local[at];
    if (before === expected || Object.is(before, expected)) local[at] = value;
    return before;
  };
  // The expected value of a float is compared as it was given, and not as the array would round it.
  const compared =
    format.most === Infinity ? codecOf({ ...amountFormatOf(format), check: format.check }) : element;
  return {
    acknowledge: object.procedure(none, none, () => {}, { snapshot, category: 'put', ordered: true }),
    get: object.procedure(u32, element, (at) => local[at], { category: 'get', ordered: true }),
    add: object.procedure(requestOf(codecOf(amountFormatOf(format)), 1), element, add, atomic),
    swap: object.procedure(requestOf(compared, 2), element, swap, atomic),
  };
}
