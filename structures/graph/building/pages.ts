import type { Words, Workspace } from '../../batches/workspace.js';

/**
 * The number of edges on a full page. Their ends take as many bytes as their weights, so a free buffer can hold either.
 */
export const PAGE_EDGES = 4096;

const PAGE_BYTES = 8 * PAGE_EDGES;
const MAX_SLAB_PAGES = 128;

/** A page of edges. Edge i has the ends 2i and 2i + 1, and the weight i unless the graph has no weights. */
export interface EdgePage {
  readonly ends: Int32Array;
  readonly weights: Float64Array;
}

const NO_WEIGHTS = new Float64Array(0);

/**
 * Allocates pages while a graph is built. A page whose edges have been sent is reused for edges that arrive, since
 * fresh memory is slow.
 */
export class PagePool {
  private readonly free: ArrayBufferView[] = [];
  /**
   * Slabs are shared memory, which V8 does not count. With ordinary buffers it would collect garbage every few slabs.
   */
  private slab = new SharedArrayBuffer(0);
  private bytes = 0;
  private used = 0;

  constructor(readonly isWeighted: boolean) {}

  /** Gives a page for a number of edges, with arbitrary contents. */
  take(edges: number): EdgePage {
    return {
      ends: this.view<Int32Array>(Int32Array, 2 * edges),
      weights: this.isWeighted ? this.view<Float64Array>(Float64Array, edges) : NO_WEIGHTS,
    };
  }

  recycle({ ends, weights }: EdgePage): void {
    this.free.push(ends);
    if (this.isWeighted) this.free.push(weights);
  }

  /**
   * Ends the use of all pages. It allocates a buffer as large as the slabs, which V8 does count, so that a collection
   * frees them soon.
   */
  abandon(): void {
    this.free.length = 0;
    Buffer.allocUnsafeSlow(Math.min(this.bytes, 2 ** 30));
  }

  private view<A>(Type: new (buffer: ArrayBufferLike, at: number, length: number) => A, length: number): A {
    const free = this.free.pop();
    if (free !== undefined) return new Type(free.buffer, free.byteOffset, length);
    if (this.used === this.slab.byteLength) {
      this.slab = new SharedArrayBuffer(Math.min(MAX_SLAB_PAGES * PAGE_BYTES, 2 * this.used || PAGE_BYTES));
      this.bytes += this.slab.byteLength;
      this.used = 0;
    }
    return new Type(this.slab, (this.used += PAGE_BYTES) - PAGE_BYTES, length);
  }
}

/** A copy of one page at a time, where kernels can address it. Pages themselves lie outside, since a kernel's memory has only 2 GiB. */
export class KernelPage {
  readonly words: Words;
  /** How many bytes after an edge its weight is, or 0. */
  readonly weights: number;

  constructor(workspace: Workspace, isWeighted: boolean) {
    this.weights = isWeighted ? PAGE_BYTES : 0;
    this.words = workspace.list((PAGE_BYTES + this.weights) / 4);
  }

  /** Copies a page in, and gives the copy of its ends. */
  take({ ends, weights }: EdgePage): Words {
    if (weights.length > 0) this.words.part(PAGE_BYTES / 4, PAGE_BYTES / 2).fill(weights);
    return this.words.part(0, ends.length).fill(ends);
  }
}
