import {
  type CheckpointPart,
  DistributedObject,
  type ObjectOptions,
  type Reduction,
} from '../../../lib/index.js';
import { show } from '../../../lib/internal.js';
import {
  type ArrayType,
  elementFormatOf,
  type ElementArray,
  type TypedArray,
} from '../../global-array/elements.js';
import type { BuiltGraph } from '../building/build.js';
import { valuesCosts } from '../costs.js';
import { SeenValues, LABEL } from './seen-values.js';
import { savingOf } from './saving.js';
import { VertexUpdates } from './updates.js';

/** A typed array of numbers, and not of bigints. */
export type NumberArray = Exclude<TypedArray, BigInt64Array | BigUint64Array>;

/** Options of a graph's `values`. */
export interface VertexValuesOptions extends ObjectOptions {
  /** Every vertex's first value, or a function that gives it for each of this rank's vertices. The default is 0. */
  initial?: number | ((vertex: number) => number) | undefined;
}

/** A number for each vertex of a graph. Make it with the graph's `values`. */
export class VertexValues<A extends NumberArray> {
  /** The values of this rank's vertices, to read and to write. Updates change them only during `changed` and `validate`. */
  readonly local: A;
  /**
   * One-way. Combines an amount with the value of a vertex, at the next `changed` or `validate`.
   * @param index One of this rank's vertices, or an element of `neighbours`.
   */
  readonly update: (index: number, operation: Reduction, amount: number) => void;
  private applied = 0;
  private validations = 0;
  private isBusy = false;
  private readonly object: DistributedObject;
  private readonly updating: VertexUpdates;
  private readonly seenValues: SeenValues;
  private readonly part: CheckpointPart;

  /** @internal */
  constructor(
    graph: DistributedObject,
    { indices, names }: BuiltGraph,
    Type: ArrayType<A>,
    options: VertexValuesOptions,
  ) {
    const element = typeof Type?.BYTES_PER_ELEMENT === 'number' ? elementFormatOf(Type) : undefined;
    if (typeof element?.least !== 'number')
      throw new TypeError(`values takes a typed array of numbers, such as Float64Array, not ${show(Type)}`);
    const object = (this.object = new DistributedObject(graph, `VertexValues(${element.name})`, options, [
      'initial',
    ]));
    const { initial = 0 } = options;
    if (typeof initial !== 'function') element.check(initial);
    const local = (this.local = new Type(indices.count)) as ElementArray;
    if (typeof initial !== 'function') local.fill(initial);
    else
      for (let vertex = 0; vertex < local.length; vertex++) {
        const value = initial(vertex);
        element.check(value);
        local[vertex] = value;
      }
    this.updating = new VertexUpdates(object, indices, local, element);
    this.update = this.updating.update;
    this.seenValues = new SeenValues(object, indices, local);
    this.part = {
      kind: `VertexValues(${element.name}, ${indices.partition.vertices})`,
      ...savingOf(object, names, local, this.updating),
    };
    object.account(valuesCosts, () => ({
      updates: this.updating.made,
      published: this.validations * indices.count,
    }));
  }

  /**
   * By index, the values as they were at the last `validate`: those of this rank's vertices, and of every element of `neighbours`. It is
   * the same array after each, and must not be written to.
   */
  get seen(): A {
    if (this.seenValues.seen === undefined)
      throw new Error(`${this.object.parts.title} has no seen yet: await its validate() first`);
    return this.seenValues.seen as A;
  }

  /**
   * How many updates all ranks made between the last two calls of `changed`. If it is 0, the last call gave no rank a
   * vertex.
   * @uniform
   */
  get updateCount(): number {
    return this.applied;
  }

  /**
   * Collective. Applies the updates that the ranks have made before their calls. Resolves to this rank's vertices that updates have changed
   * since the last `changed`, each once and in no particular order.
   */
  changed(): Promise<Int32Array> {
    return this.collective('changed()', () => {
      this.applied = this.updating.unreported;
      this.updating.unreported = 0;
      return this.updating.changes.take();
    });
  }

  /** Collective. Applies the updates that the ranks have made before their calls, and then brings `seen` up to date on all ranks. */
  validate(): Promise<void> {
    this.seenValues.checkUnchanged();
    this.validations++;
    return this.collective(LABEL, () => this.seenValues.refresh());
  }

  /** For `saveCheckpoint` and `loadCheckpoint`. */
  checkpointPart(): CheckpointPart {
    return this.part;
  }

  /** Frees this rank's part. An update that comes for it afterwards fails the run. */
  dispose(): void {
    this.object.dispose();
  }

  private collective<T>(label: string, finish: () => T | Promise<T>): Promise<T> {
    const { rank, parts } = this.object;
    const what = parts.group.describe(label);
    const run = async (): Promise<T> => {
      if (this.isBusy) throw new Error(`${what} was called before its last collective had resolved`);
      this.isBusy = true;
      try {
        await this.updating.settle(label);
        return await finish();
      } finally {
        this.isBusy = false;
      }
    };
    return rank.mustAwait(what, run());
  }
}
