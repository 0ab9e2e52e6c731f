// Lists of 32-bit integers in memory that kernels can address.
import type { Rank } from '../../lib/index.js';
import {
  bytesOf,
  copyBytes,
  type GraphKernels,
  graphKernelsOn,
  type Region,
  Space,
} from '../../lib/internal.js';

/** A list has a spare word before it, which the kernel `scatter` writes to. This keeps the list on a boundary for doubles. */
const MARGIN_BYTES = 8;
const STEP_BYTES = 2 ** 17;

/** Copies an array's bytes to the start of another. Unlike `set`, it is as fast for shared memory. */
export const copyArray = (from: ArrayBufferView, to: ArrayBufferView): void =>
  copyBytes(bytesOf(from), bytesOf(to), 0);

/** A list in a workspace. Its addresses and its `array` hold only until the workspace makes another list. */
export class Words {
  constructor(
    private readonly space: Space,
    readonly region: Region,
    private readonly offset: number,
    readonly length: number,
  ) {}

  get at(): number {
    return this.region.at + this.offset;
  }

  get end(): number {
    return this.at + 4 * this.length;
  }

  get array(): Int32Array {
    return new Int32Array(this.space.heap.buffer, this.at, this.length);
  }

  part(start: number, end: number): Words {
    return new Words(this.space, this.region, this.offset + 4 * start, end - start);
  }

  /**
   * Calls `kernel` for one stretch after another, with its addresses and its distance in bytes from the start. V8 optimises a kernel while
   * it runs, but only the next call gains by that.
   */
  inSteps(kernel: (at: number, end: number, offset: number) => void): void {
    const { at, end } = this;
    for (let start = at; start < end; start += STEP_BYTES)
      kernel(start, Math.min(end, start + STEP_BYTES), start - at);
  }

  /** The part before an address. */
  upTo(address: number): Words {
    return this.part(0, (address - this.at) / 4);
  }

  /** Splits the list into consecutive parts with the lengths of some arrays. */
  partsLike(arrays: readonly { readonly length: number }[]): Words[] {
    let end = 0;
    return arrays.map(({ length }) => this.part(end, (end += length)));
  }

  /** Copies the bytes of some arrays to its start, one after another. */
  fill(...arrays: ArrayBufferView[]): this {
    arrays.reduce(
      (at, array) => (this.space.copyBytesIn(bytesOf(array), at), at + array.byteLength),
      this.at,
    );
    return this;
  }

  clear(): this {
    this.space.reader.bytes.fill(0, this.at, this.end);
    return this;
  }

  /** A copy outside the workspace. */
  copy(): Int32Array {
    const copy = new Int32Array(this.length);
    copyArray(this.array, copy);
    return copy;
  }
}

export class Workspace {
  private readonly space: Space;

  constructor(rank: Rank) {
    this.space = new Space(rank.runtime.heaps, () => {}, 0);
  }

  /** The kernels, like the addresses, are valid only until the next list is made. */
  get kernels(): GraphKernels {
    return graphKernelsOn(this.space.heap);
  }

  /** Makes a list, which is not cleared. */
  list(length: number): Words {
    return new Words(this.space, this.space.allocate(MARGIN_BYTES + 4 * length), MARGIN_BYTES, length);
  }

  /** Makes a list with a clear bit for each index below a count. */
  bits(count: number): Words {
    return this.list(Math.ceil(count / 32)).clear();
  }

  /** Makes a list with the bytes of some arrays, which may be those of other lists. */
  joined(arrays: ArrayBufferView[]): Words {
    const unpin = this.space.pin();
    const list = this.list(
      Math.ceil(arrays.reduce((bytes, { byteLength }) => bytes + byteLength, 0) / 4),
    ).fill(...arrays);
    unpin();
    return list;
  }

  /** Sets each word of `into` to the table's at the index that `indices` has there. The two may be one list. */
  gather(indices: Words, table: Words, into: Words): void {
    indices.inSteps((at, end, offset) => this.kernels.gather(at, end, table.at, into.at + offset));
  }

  /** Sets the table's word at each index to the value there, unless that is negative. */
  scatter(indices: Words, values: Words, table: Words): void {
    indices.inSteps((at, end, offset) => this.kernels.scatter(at, end, values.at + offset, table.at));
  }

  release(...lists: Words[]): void {
    for (const { region } of lists) this.space.release(region);
  }

  free(): void {
    this.space.free();
  }
}
