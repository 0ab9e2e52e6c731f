import type { Heap } from '../memory/heap.js';
import { generatedTwin, instantiator } from './instantiate.js';
import { type TableKernels, wasm } from './table.js';

export type { TableKernels };

/** The widths are in bytes, or `VARIES`. */
export const tableKernelsOn: (heap: Heap, keyWidth: number, payloadWidth: number) => TableKernels =
  instantiator({ wasm, twin: generatedTwin<TableKernels>('table') });
