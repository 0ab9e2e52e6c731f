import type { Heap } from '../memory/heap.js';
import { generatedTwin, instantiator } from './instantiate.js';
import { type TableKernels, wasm } from './table.js';

export type { TableKernels };

/** The widths are in bytes, or `VARIES`. */
export const tableKernelsOn: (heap: Heap, keyWidth: number, payloadWidth: number) => TableKernels =
  instantiator({ wasm, twin: generatedTwin<TableKernels>('lib/kernels/table') });

/** What a store's header has at `SHUFFLES`. */
export function shuffles(): Int32Array {
  const words = new Int32Array(64);
  for (let lanes = 0; lanes < 16; lanes++)
    for (let lane = 0, at = 4 * lanes; lane < 4; lane++)
      if ((lanes >> lane) & 1) words[at++] = 0x03020100 + 0x04040404 * lane;
  return words;
}
