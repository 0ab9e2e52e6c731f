import type { DistributedObject } from '../../lib/index.js';
import { RADIX_BYTES, type SortKernels, sortKernelsOn, Space } from '../../lib/internal.js';

/** Work that yields after each step, so that its rank can serve the others. */
export type SortSteps = Generator<undefined, void, undefined>;

/** Memory that the sort's kernels can reach. It is one region, which never moves, and it goes with the sort's object. */
export class SortMemory {
  readonly space: Space;
  readonly kernels: SortKernels;
  readonly at: number;

  constructor(object: DistributedObject, keyWidth: number, payloadWidth: number, bytes: number) {
    const space = (this.space = new Space(object.runtime.heaps, () => {}, bytes));
    this.at = space.allocate(bytes).at;
    this.kernels = sortKernelsOn(space.heap, keyWidth, payloadWidth);
    object.onDispose(() => space.free());
  }
}

/** A radix sort of up to `bytes` of records, which the caller puts at `at`. */
export class RadixSort extends SortMemory {
  private readonly spare: number;
  private readonly state: number;

  constructor(object: DistributedObject, keyWidth: number, payloadWidth: number, bytes: number) {
    super(object, keyWidth, payloadWidth, 2 * bytes + RADIX_BYTES);
    this.spare = this.at + bytes;
    this.state = this.spare + bytes;
  }

  /** Sorts the records between two addresses, stably. */
  *sort(start: number, end: number): SortSteps {
    this.kernels.beginRadix(this.state, start, end, this.spare);
    while (this.kernels.stepRadix(this.state) !== 0) yield;
  }
}
