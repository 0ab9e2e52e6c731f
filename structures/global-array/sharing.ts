// `share` for a global array. `local` must stay private memory, so the ranks of a process copy their elements into one
// shared array.
import type { DistributedObject, Rank, Snapshot } from '../../lib/index.js';
import { canHandOver, type Group, handOver, watchForChange, countTowardsGc } from '../../lib/internal.js';
import { LABEL, type Opened, share } from '../sharing.js';
import type { ElementArray } from './elements.js';
import type { BlockCyclicLayout } from './layout.js';

/** The bytes that a rank copies between two chances to serve. */
const STEP_BYTES = 2 ** 20;

function copyOwn(
  rank: Rank,
  layout: BlockCyclicLayout,
  local: ElementArray,
  all: ElementArray,
): Promise<void> {
  const { blockSize } = layout;
  const step = STEP_BYTES / local.BYTES_PER_ELEMENT;
  return rank.forEach(Math.ceil(local.length / step), (turn) => {
    for (let at = turn * step, end = Math.min(local.length, at + step); at < end;) {
      const stop = Math.min(end, at - (at % blockSize) + blockSize);
      let to = layout.globalIndex(rank.id, at);
      if (stop - at > 64) all.set(local.subarray(at, (at = stop)), to);
      while (at < stop) all[to++] = local[at++];
    }
  });
}

/** @param fetch Fills an array with all elements, by messages. */
export function shareArray<Result>(
  object: DistributedObject,
  snapshot: Snapshot,
  layout: BlockCyclicLayout,
  local: ElementArray,
  fetch: (all: ElementArray) => Promise<unknown>,
  read: (all: ElementArray) => Result,
): Promise<Awaited<Result>> {
  const { rank, runtime, parts } = object;
  const isOneCopy = canHandOver(runtime);
  const isKeeper = rank.id === 0 || !isOneCopy;
  const open = async (group: Group): Promise<Opened<ElementArray>> => {
    if (layout.length >= 2 ** 32)
      throw new RangeError(`${parts.title} is too long to share: a typed array has fewer than 2^32 elements`);
    let memory = new SharedArrayBuffer(isKeeper ? layout.length * local.BYTES_PER_ELEMENT : 0);
    if (isOneCopy) [memory] = await handOver(group, LABEL, rank.id, 1, memory);
    countTowardsGc(memory);
    const all = Reflect.construct(local.constructor, [memory]) as ElementArray;
    await (isOneCopy ? copyOwn(rank, layout, local, all) : fetch(all));
    // Ranks with their own copies need this barrier too, since one's function may write to `local` while another is
    // still fetching it.
    await group.barrier(LABEL);
    if (!runtime.checksSharing) return { all };
    const findChange = isKeeper ? watchForChange(all, `the array that ${parts.title} has shared`) : undefined;
    await group.barrier(LABEL);
    const close = (): void => {
      const change = findChange?.();
      if (change !== undefined) runtime.fail(change);
    };
    return { all, close };
  };
  return share(object, snapshot, open, read);
}
