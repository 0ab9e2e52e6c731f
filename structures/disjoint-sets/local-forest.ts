import { IdTable } from '../batches/id-table.js';
import type { Words, Workspace } from '../batches/workspace.js';

/** Elements below this are their own slots. In a graph they are the vertices that the input names first, which have the most edges. */
const DIRECT_SLOTS = 2 ** 21;
/** About this many higher elements get a slot from a hash table. */
const HASHED_SLOTS = 2 ** 19;
/** The most elements in one array that `add` takes or `links` gives. */
export const BATCH_LENGTH = 8192;

/**
 * A union-find forest of bounded size, which filters one rank's unions before they are sent. Most of a graph's edges
 * join what is joined already, so the forest's links describe the same sets in far fewer pairs.
 */
export class LocalForest {
  private parents: Words | undefined = undefined;
  private table = new IdTable();

  constructor(
    private readonly workspace: Workspace,
    private readonly size: number,
  ) {}

  /** A full forest must be cleared before the next `add`. */
  get isFull(): boolean {
    return this.table.size > HASHED_SLOTS;
  }

  /** Unites each pair of elements. The array is overwritten. */
  add(pairs: Int32Array): void {
    const { workspace, size, table } = this;
    if (size > DIRECT_SLOTS)
      for (let i = 0; i < pairs.length; i++)
        if (pairs[i] >= DIRECT_SLOTS) pairs[i] = DIRECT_SLOTS + table.add(pairs[i]);
    const parents = (this.parents ??= workspace
      .list(Math.min(size, DIRECT_SLOTS + HASHED_SLOTS + BATCH_LENGTH))
      .clear());
    const slots = workspace.joined([pairs]);
    workspace.kernels.uniteLocally(slots.at, slots.end, parents.at);
    workspace.release(slots);
  }

  /** Gives batches of pairs: each element that is not a root, with its root. */
  *links(): Generator<Int32Array, void> {
    const { workspace, parents } = this;
    const { keys } = this.table;
    for (let slot = 0; parents !== undefined && slot < parents.length; slot += BATCH_LENGTH / 2) {
      const end = Math.min(parents.length, slot + BATCH_LENGTH / 2);
      const list = workspace.list(2 * (end - slot) + 2);
      const pairs = list.upTo(workspace.kernels.listLinks(slot, end, parents.at, list.at)).copy();
      workspace.release(list);
      yield end > DIRECT_SLOTS
        ? pairs.map((one) => (one < DIRECT_SLOTS ? one : keys[one - DIRECT_SLOTS]))
        : pairs;
    }
  }

  clear(): void {
    if (this.parents !== undefined) this.workspace.release(this.parents);
    this.parents = undefined;
    this.table = new IdTable();
  }
}
