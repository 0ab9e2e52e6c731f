// `seen`: a rank's copy of the values of its own vertices and of their neighbours.
import { type DistributedObject, specialise } from '../../../lib/index.js';
import { handOver, watchForChange, countTowardsGc } from '../../../lib/internal.js';
import { AllToAll } from '../../batches/all-to-all.js';
import { copyArray } from '../../batches/workspace.js';
import type { ElementArray } from '../../global-array/elements.js';
import type { Ghosts, Indices } from '../indices.js';

export const LABEL = 'validate()';

function pickingCode(): (local: ElementArray, vertices: Int32Array, into: ElementArray) => ElementArray {
  return (local, vertices, into) => {
    for (let i = 0; i < vertices.length; i++) into[i] = local[vertices[i]];
    return into;
  };
}

export class SeenValues {
  /** The value for each index. It is `undefined` until the first refresh. */
  seen: ElementArray | undefined = undefined;
  private readonly allToAll: AllToAll;
  private readonly Type: Float64ArrayConstructor;
  /** Without ghosts, the memory that `seen` is a window on. */
  private shared: ElementArray | undefined = undefined;
  /** With ghosts, a buffer for the values that go to each rank. */
  private parts: ElementArray[] | undefined = undefined;
  private pick: ReturnType<typeof pickingCode> | undefined = undefined;
  private findChange: (() => Error | undefined) | undefined = undefined;

  constructor(
    private readonly object: DistributedObject,
    private readonly indices: Indices,
    private readonly local: ElementArray,
  ) {
    this.allToAll = new AllToAll(object, 'validate');
    this.Type = local.constructor as Float64ArrayConstructor;
  }

  /**
   * Under `check` and in a simulation, fails the run if a rank has written to `seen`. Call it before another rank can
   * refresh `seen`.
   */
  checkUnchanged(): void {
    const change = this.findChange?.();
    this.findChange = undefined;
    if (change !== undefined) this.object.runtime.fail(change);
  }

  /** Collective. Brings `seen` up to date. No rank may still be reading it. */
  async refresh(): Promise<void> {
    const { ghosts } = this.indices;
    const { runtime, parts } = this.object;
    this.seen = await (ghosts ? this.exchange(ghosts) : this.publish());
    if (runtime.checksSharing) this.findChange = watchForChange(this.seen, `seen of ${parts.title}`);
  }

  /**
   * Copies this rank's values into the shared array. A rank's `seen` starts at its own first position and wraps round
   * to cover all, so the array repeats its start, up to the last rank's first position.
   */
  private async publish(): Promise<ElementArray> {
    const { local, indices } = this;
    const { first, length, partition } = indices;
    const shared = (this.shared ??= await this.allocate(length + Math.max(...partition.firsts)));
    for (const at of [first, first + length])
      if (at + local.length <= shared.length) copyArray(local, shared.subarray(at));
    await this.allToAll.meet(LABEL);
    return this.seen ?? shared.subarray(first, first + length);
  }

  private async allocate(length: number): Promise<ElementArray> {
    const { rank, parts } = this.object;
    const own = new SharedArrayBuffer(rank.id === 0 ? length * this.local.BYTES_PER_ELEMENT : 0);
    const [memory] = await handOver(parts.group, LABEL, rank.id, 1, own);
    countTowardsGc(memory);
    return new this.Type(memory);
  }

  private async exchange({ wanted }: Ghosts): Promise<ElementArray> {
    const { local, Type } = this;
    const seen = this.seen ?? new Type(this.indices.length);
    const pick = (this.pick ??= specialise(pickingCode, Type.name)());
    const parts = (this.parts ??= wanted.map(({ length }) => new Type(length)));
    seen.set(local);
    const arrived = await this.allToAll.exchange<ElementArray>(
      LABEL,
      Type,
      parts.map((part, to) => pick(local, wanted[to], part)),
    );
    arrived.reduce((at, part) => (seen.set(part, at), at + part.length), local.length);
    return seen;
  }
}
