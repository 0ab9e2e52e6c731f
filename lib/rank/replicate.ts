import { countTowardsGc } from '../cloning/views.js';
import { canHandOver, handOver } from '../collectives/hand-over.js';
import { checkInteger } from '../errors/checks.js';
import { show } from '../errors/show.js';
import type { Rank } from './rank.js';

const LABEL = 'replicate()';

/**
 * Collective. Gives all ranks one array to read, which none may change. Ranks in one process share one copy of it.
 * @param length The number of elements. Only rank 0's value counts.
 * @param fill Called on rank 0 alone, with an array of zeros. It may be async.
 * @uniform
 */
export function replicate<Items extends ArrayBufferView>(
  rank: Rank,
  Type: {
    new (length: number): unknown;
    readonly prototype: Items;
    readonly BYTES_PER_ELEMENT: number;
  },
  length: number,
  fill: (array: NoInfer<Items>) => unknown,
): Promise<Items> {
  const { runtime, parts, id } = rank;
  const arrayOn = (memory: SharedArrayBuffer): Items => {
    countTowardsGc(memory);
    return Reflect.construct(Type, [memory]) as Items;
  };
  const run = async (): Promise<Items> => {
    if (typeof Type?.BYTES_PER_ELEMENT !== 'number')
      throw new TypeError(
        `replicate takes the class of a typed array, such as Uint32Array, not ${show(Type)}`,
      );
    if (typeof fill !== 'function')
      throw new TypeError(`replicate takes a function that fills the array, not ${show(fill)}`);
    // The steps below have a sequence of their own, so that other collectives may be called meanwhile.
    const group = parts.group.branch(LABEL);
    let own: Items | undefined;
    if (id === 0) {
      own = arrayOn(
        new SharedArrayBuffer(checkInteger('length', length, 0, 2 ** 32) * Type.BYTES_PER_ELEMENT),
      );
      await fill(own);
    }
    let array: Items;
    if (canHandOver(runtime)) {
      const [memory] = await handOver(group, LABEL, id, 1, own?.buffer as SharedArrayBuffer);
      array = own ?? arrayOn(memory);
    } else {
      const bytes = await group.relay(LABEL, own?.byteLength ?? 0);
      array = own ?? arrayOn(new SharedArrayBuffer(bytes));
      await group.spread(LABEL, array.buffer);
    }
    if (runtime.checksSharing) {
      if (id === 0 || !canHandOver(runtime)) runtime.replicas.add(array);
      // No rank may write before the copy has been taken.
      await group.barrier(LABEL);
    }
    return array;
  };
  return rank.mustAwait(LABEL, run());
}
