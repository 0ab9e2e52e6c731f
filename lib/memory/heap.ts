/** Node has it, unless it runs with `--jitless`, but TypeScript declares it only with the DOM. */
declare const WebAssembly: {
  Memory: new (limits: { initial: number; maximum: number; shared: true }) => {
    readonly buffer: SharedArrayBuffer;
  };
};

const PAGE_BYTES = 2 ** 16;
/** Regions start on cache lines. */
const ALIGNMENT = 64;
/** Every address is then a small integer, to V8 and to a kernel alike. */
export const MAX_HEAP_BYTES = 2 ** 31 - PAGE_BYTES;

/** V8 collects garbage three times before it refuses a memory, so it is not asked again. */
let wasRefused = false;

/**
 * Gives `undefined` where the process has no address space for one, as under `ulimit -v`, or the user wants none.
 * It is shared memory, since V8 would count all of a private one as used, and collect garbage each time that one is made.
 */
function webAssemblyMemory(bytes: number): { readonly buffer: SharedArrayBuffer } | undefined {
  if (wasRefused || process.env.MULTIPOL_KERNELS === 'js') return undefined;
  const pages = Math.ceil(bytes / PAGE_BYTES);
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
  } catch {
    wasRefused = true;
    return undefined;
  }
}

/** What kernels run on: WebAssembly's memory and its buffer, or for their twins only a buffer. */
export type KernelMemory = Pick<Heap, 'memory' | 'buffer'>;

/** Memory for the kernels of several threads, all zeros. */
export function sharedKernelMemory(bytes: number): KernelMemory {
  const memory = webAssemblyMemory(bytes);
  return { memory, buffer: memory?.buffer ?? new SharedArrayBuffer(aligned(bytes)) };
}

export const aligned = (bytes: number): number => Math.max(1, Math.ceil(bytes / ALIGNMENT)) * ALIGNMENT;

/**
 * One block of memory that kernels can address, and the account of which parts of it are in use. It never grows, so a view of it
 * stays valid. The system gives it pages only as they are touched.
 */
export class Heap {
  /** WebAssembly's memory. Without it the heap is a private buffer, on which the kernels' twins run. */
  readonly memory: object | undefined;
  readonly buffer: ArrayBufferLike;
  /** How many bytes are allocated now, and the highest address that ever was. */
  used = 0;
  highWater = 0;
  /** The free stretches, in the order of their addresses. Address 0 is never given out, so that it can mean "none". */
  private readonly gaps: { start: number; end: number }[];

  /**
   * @param least The size in bytes of a private buffer, which takes address space where that is short.
   * @param wanted The size of WebAssembly's memory, which takes the same address space at any size.
   */
  constructor(least: number, wanted = least) {
    const memory = (this.memory = webAssemblyMemory(wanted));
    // A twin has views of every type on the whole of it.
    this.buffer = memory?.buffer ?? new ArrayBuffer(aligned(least));
    // A kernel that prefetches may read a cache line past its region.
    this.gaps = [{ start: ALIGNMENT, end: this.buffer.byteLength - ALIGNMENT }];
  }

  get largestGap(): number {
    return this.gaps.reduce((most, { start, end }) => Math.max(most, end - start), 0);
  }

  /**
   * Gives the lowest address with room, whose pages are the likeliest to have been touched, or 0 if there is none. The bytes there
   * are not cleared.
   */
  allocate(bytes: number): number {
    const { gaps } = this;
    const size = aligned(bytes);
    const index = gaps.findIndex(({ start, end }) => end - start >= size);
    if (index < 0) return 0;
    const gap = gaps[index];
    const at = gap.start;
    gap.start = (at + size) | 0;
    if (gap.start === gap.end) gaps.splice(index, 1);
    this.used += size;
    this.highWater = Math.max(this.highWater, at + size);
    return at;
  }

  release(at: number, bytes: number): void {
    const { gaps } = this;
    const gap = { start: at, end: (at + aligned(bytes)) | 0 };
    this.used -= gap.end - at;
    let first = gaps.findLastIndex(({ start }) => start < at) + 1;
    let next = first;
    if (gaps[next]?.start === gap.end) gap.end = gaps[next++].end;
    if (first > 0 && gaps[first - 1].end === at) gap.start = gaps[--first].start;
    gaps.splice(first, next - first, gap);
  }
}
