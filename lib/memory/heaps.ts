import { countTowardsGc } from '../cloning/views.js';
import { Heap, MAX_HEAP_BYTES } from './heap.js';

const FIRST_BYTES = 2 ** 18;
/** Each new heap is this many times the size of the largest, so that what grows has to move only a few times. */
const [GROWTH, SIMULATED_GROWTH] = [1024, 32];
/** An empty heap in which more than this has been touched goes back to the system. A smaller one is kept, since fresh pages are slow. */
const KEPT_BYTES = 2 ** 25;

/** A rank's heaps. They are freed with the rank, whatever is still allocated in them. */
export class Heaps {
  private readonly heaps: Heap[] = [];

  /** @param isSimulated The thread goes on when the rank has ended, so the garbage collector must know what the heaps countTowardsGc. */
  constructor(private readonly isSimulated: boolean) {}

  /** A heap in which so many bytes can be allocated, with room to grow if that can be had. */
  withRoom(bytes: number): Heap {
    const { heaps } = this;
    const found = heaps.find((heap) => heap.largestGap >= 2 * bytes);
    if (found !== undefined) return found;
    if (bytes >= MAX_HEAP_BYTES)
      throw new RangeError(`${bytes} bytes do not fit in one piece of memory: the limit is 2 GiB`);
    const largest = Math.max(0, ...heaps.map(({ buffer }) => buffer.byteLength));
    const least = Math.min(MAX_HEAP_BYTES, Math.max(FIRST_BYTES, 4 * bytes));
    const wanted = Math.max(least, (this.isSimulated ? SIMULATED_GROWTH : GROWTH) * largest);
    const heap = new Heap(least, Math.min(MAX_HEAP_BYTES, wanted));
    if (this.isSimulated && heap.memory !== undefined) countTowardsGc(heap.buffer, heap);
    heaps.push(heap);
    return heap;
  }

  /** Call when a space has left a heap. */
  left(heap: Heap): void {
    if (heap.used > 0 || heap.highWater <= KEPT_BYTES || !this.heaps.includes(heap)) return;
    this.heaps.splice(this.heaps.indexOf(heap), 1);
    // V8 does not count shared memory. This buffer makes a garbage collection due, which frees the heap.
    if (heap.memory !== undefined) Buffer.allocUnsafeSlow(heap.highWater);
  }
}
