// The memory that scanners work in. A thread keeps a few, since a reader needs one briefly for each file and each cut.
import { generatedTwin, instantiator } from '../../lib/kernels/instantiate.js';
import { Heap } from '../../lib/memory/heap.js';
import { type ScannerKernels, wasm } from './kernels.js';
import { LANES, MAX_POWER, POWERS } from './layout.js';

/** The size of a pooled memory, of which only touched pages are resident. A larger one is made for a long record, and is not pooled. */
const USUAL_BYTES = 2 ** 25;
const MAX_KEPT = 4;

const kernelsOn = instantiator({ wasm, twin: generatedTwin<ScannerKernels>('io/scanner/kernels') });
const kept: ScannerMemory[] = [];

export class ScannerMemory {
  readonly kernels: ScannerKernels;
  readonly bytes: Buffer;
  readonly words: Int32Array;

  private constructor(size: number) {
    const heap = new Heap(size);
    const { buffer } = heap;
    this.kernels = kernelsOn(heap);
    this.bytes = Buffer.from(buffer);
    this.words = new Int32Array(buffer);
    new Float64Array(buffer, POWERS).set(Array.from({ length: MAX_POWER + 1 }, (_, i) => Number(`1e${i}`)));
    const lanes = (make: (lane: number) => number, length: number): number[] =>
      Array.from({ length }, (_, lane) => make(lane));
    new Int8Array(buffer, LANES).set([...lanes((i) => i - 16, 16), ...lanes((i) => (i < 16 ? 0x30 : 9), 32)]);
    new Int16Array(buffer, LANES + 48).set(
      lanes((i) => (i < 8 ? 2561 : i % 2 ? 1 : i < 16 ? 100 : 10_000), 24),
    );
  }

  static take(size: number): ScannerMemory {
    return size > USUAL_BYTES ? new ScannerMemory(size) : (kept.pop() ?? new ScannerMemory(USUAL_BYTES));
  }

  release(): void {
    if (this.bytes.length === USUAL_BYTES && kept.length < MAX_KEPT) kept.push(this);
  }
}
