import {
  type CheckpointPart,
  DistributedObject,
  type ObjectOptions,
  type Scope,
  Snapshot,
} from '../../lib/index.js';
import { checkArray, checkInteger } from '../../lib/internal.js';
import { Workspace } from '../batches/workspace.js';
import { rankOf } from '../rank-of.js';
import { costs } from './costs.js';
import { DistributedForest, LABEL } from './distributed-forest.js';
import { blocksOf, pairsIn } from './saving.js';
import { BATCH_LENGTH, LocalForest } from './local-forest.js';

/** Options of `DisjointSets`. */
export interface DisjointSetsOptions extends ObjectOptions {
  /** How many elements there are. They are the whole numbers from 0, and at first each is a set by itself. */
  elements: number;
}

/** Sets that any rank can unite, spread over the ranks: the structure that is known as union-find. */
export class DisjointSets {
  /**
   * How many elements there are.
   * @uniform
   */
  readonly elements: number;
  private readonly object: DistributedObject;
  private readonly snapshot: Snapshot;
  private readonly forest: DistributedForest;
  private readonly localForest: LocalForest;
  /** The pairs of the latest unions, which go to the local forest together. */
  private readonly batch = new Int32Array(BATCH_LENGTH);
  private batched = 0;
  private unions = 0;
  private isLabelling = false;

  /**
   * Every rank constructs it, in the same order or under the same name.
   * @param parent The rank, or the object that this is a part of.
   * @param options.elements The same on all ranks.
   */
  constructor(parent: Scope, options: DisjointSetsOptions) {
    rankOf(parent, options, 'DisjointSets');
    const object = (this.object = new DistributedObject(
      parent,
      `DisjointSets(${options.elements})`,
      options,
      ['elements'],
    ));
    const elements = (this.elements = checkInteger('elements', options.elements, 0, 2 ** 31 - 1));
    this.snapshot = new Snapshot(object);
    const workspace = new Workspace(object.rank);
    this.forest = new DistributedForest(object, workspace, this.snapshot, elements);
    this.localForest = new LocalForest(workspace, elements);
    object.onDispose(() => workspace.free());
    object.account(costs, () => ({ unions: this.unions, links: this.forest.linksHandled }));
  }

  /** One-way. Unites the sets of two elements. */
  union(a: number, b: number): void {
    const { batch, batched } = this;
    batch[batched] = this.check(a);
    batch[batched + 1] = this.check(b);
    if ((this.batched = batched + 2) === BATCH_LENGTH) this.flushBatch();
  }

  /** One-way. Like `union` for the two elements at each index. It unites nothing if one is out of range. */
  unionMany(as: ArrayLike<number>, bs: ArrayLike<number>): void {
    for (const list of [as, bs]) this.checkAll(list);
    if (as.length !== bs.length)
      throw new RangeError(`unionMany takes lists of one length, not of ${as.length} and ${bs.length}`);
    for (let i = 0; i < as.length; i++) this.union(as[i], bs[i]);
  }

  /**
   * Collective. Resolves to a label for each of some elements: the least element of its set, after the unions that the ranks have made
   * before their calls. Each rank asks for any elements. By default it asks for its own block, and the blocks in rank order are all.
   */
  labels(elements?: ArrayLike<number>): Promise<Int32Array> {
    const { object, forest, snapshot } = this;
    const what = object.parts.group.describe(LABEL);
    const run = async (): Promise<Int32Array> => {
      if (elements !== undefined) this.checkAll(elements);
      if (this.isLabelling) throw new Error(`${what} was called before the last one had resolved`);
      const asked = new Int32Array(elements ?? []);
      this.flushBatch();
      this.sendLocalLinks();
      this.isLabelling = true;
      // A rank that leaves the call out is then reported by this name, and not by that of a step.
      await object.parts.group.barrier(LABEL);
      await snapshot.freeze();
      await forest.flatten();
      const found = await forest.parentsOf(asked);
      const labels = elements === undefined ? forest.parents.copy() : found;
      await snapshot.unfreeze();
      this.isLabelling = false;
      return labels;
    };
    return object.rank.mustAwait(what, run());
  }

  /** For `saveCheckpoint` and `loadCheckpoint`. */
  checkpointPart(): CheckpointPart {
    const load = (block: Uint8Array): void => {
      const pairs = pairsIn(block);
      for (let i = 0; i < pairs.length; i += 2) this.union(pairs[i], pairs[i + 1]);
    };
    const save = (): Iterable<Uint8Array> =>
      blocksOf(this.forest, [this.batch.slice(0, this.batched), ...this.localForest.links()]);
    return { kind: `DisjointSets(${this.elements})`, snapshot: this.snapshot, save, beginLoad: () => load };
  }

  /** Frees this rank's part. A union that comes for it afterwards fails the run. None does after `labels`. */
  dispose(): void {
    this.object.dispose();
  }

  private check(element: number): number {
    if (element >>> 0 === element && element < this.elements) return element;
    return checkInteger('An element', element, 0, this.elements - 1);
  }

  private checkAll(elements: ArrayLike<number>): void {
    checkArray('Elements', elements);
    for (let i = 0; i < elements.length; i++) this.check(elements[i]);
  }

  private flushBatch(): void {
    this.object.parts.checkLive();
    if (this.localForest.isFull) this.sendLocalLinks();
    this.localForest.add(this.batch.subarray(0, this.batched));
    this.unions += this.batched / 2;
    this.batched = 0;
  }

  private sendLocalLinks(): void {
    const { forest, localForest } = this;
    for (const pairs of localForest.links()) forest.link(pairs);
    localForest.clear();
  }
}
