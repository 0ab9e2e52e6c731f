import type { Heap } from '../memory/heap.js';
import { generatedTwin, instantiator } from './instantiate.js';
import { type SortKernels, wasm } from './sort.js';

export type { SortKernels };

/** The widths are in bytes. */
export const sortKernelsOn: (heap: Heap, keyWidth: number, payloadWidth: number) => SortKernels =
  instantiator({ wasm, twin: generatedTwin<SortKernels>('lib/kernels/sort') });
