import {
  codec,
  copier,
  type DistributedObject,
  type Handler,
  type Procedure,
  type Snapshot,
} from '../../lib/index.js';
import {
  arrayCodec,
  type ArrayType,
  elementCodec,
  type Elements,
  pick,
  type TypedArray,
} from './elements.js';

const { u32, bool, u32Array, none } = codec;

/** What ranks ask of the owner of single elements. Each `at` is an index into its local array. */
export interface Operations {
  readonly writeOne: Handler<{ at: number; value: number; isStore: boolean }>;
  readonly writeMany: Handler<{ at: Uint32Array; values: Elements; isStore: boolean }>;
  /** Is answered after the caller's earlier writes. */
  readonly acknowledge: Procedure<void, void>;
  readonly readOne: Procedure<number, number>;
  readonly readMany: Procedure<Uint32Array, Elements>;
  readonly add: Procedure<{ at: number; amount: unknown }, number>;
  readonly addOne: Handler<{ at: number; amount: number }>;
  readonly addMany: Handler<{ at: Uint32Array; amounts: Elements }>;
  readonly swap: Procedure<{ at: number; expected: number; value: number }, number>;
}

/** @param onStored Told of the elements that a store has written here. */
export function operations(
  object: DistributedObject,
  snapshot: Snapshot,
  local: Elements,
  onStored: (count: number) => void,
): Operations {
  const Type = local.constructor as ArrayType<TypedArray>;
  const [element, elements] = [elementCodec(Type), arrayCodec(Type)];
  const [writing, reading] = [{ snapshot, category: 'put' }, { category: 'get' }];
  const atomic = { snapshot, category: 'atomic' };
  const checked = copier(element);
  const isFloat = Type.name.startsWith('Float');
  const amount = Type.name.startsWith('Big') ? codec.cloned<number>() : codec.f64;
  return {
    addOne: object.handler(
      codec.struct({ at: u32, amount }),
      (message) => {
        const sum = local[message.at] + message.amount;
        local[message.at] = isFloat ? sum : checked(sum);
      },
      atomic,
    ),
    addMany: object.handler(
      codec.struct({ at: u32Array, amounts: elements }),
      ({ at, amounts }) => {
        if (isFloat) for (let i = 0; i < at.length; i++) local[at[i]] += amounts[i];
        else for (let i = 0; i < at.length; i++) local[at[i]] = checked(local[at[i]] + amounts[i]);
      },
      atomic,
    ),
    writeOne: object.handler(
      codec.struct({ at: u32, value: element, isStore: bool }),
      ({ at, value, isStore }) => {
        local[at] = value;
        if (isStore) onStored(1);
      },
      writing,
    ),
    writeMany: object.handler(
      codec.struct({ at: u32Array, values: elements, isStore: bool }),
      ({ at, values, isStore }) => {
        for (let i = 0; i < at.length; i++) local[at[i]] = values[i];
        if (isStore) onStored(at.length);
      },
      writing,
    ),
    acknowledge: object.procedure(none, none, () => {}, writing),
    readOne: object.procedure(u32, element, (at) => local[at], reading),
    readMany: object.procedure(u32Array, elements, (at) => pick(Type, local, at), reading),
    add: object.procedure(
      codec.struct({ at: u32, amount: codec.any }),
      element,
      ({ at, amount }) => {
        const before = local[at];
        local[at] = checked(before + (amount as number));
        return before;
      },
      atomic,
    ),
    swap: object.procedure(
      codec.struct({ at: u32, expected: element, value: element }),
      element,
      ({ at, expected, value }) => {
        const before = local[at];
        if (before === expected || Object.is(before, expected)) local[at] = value;
        return before;
      },
      atomic,
    ),
  };
}
