import type { KernelMemory } from '../memory/heap.js';
import { type CacheKernels, wasm } from './cache.js';
import { generatedTwin, instantiator } from './instantiate.js';

export type { CacheKernels };

/** The widths are in bytes. */
export const cacheKernelsOn: (memory: KernelMemory, keyWidth: number, valueWidth: number) => CacheKernels =
  instantiator({ wasm, twin: generatedTwin<CacheKernels>('lib/kernels/cache') });
