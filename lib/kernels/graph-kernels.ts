import { type GraphKernels, wasm } from './graph.js';
import { generatedTwin, instantiator } from './instantiate.js';

export type { GraphKernels };

export const graphKernelsOn = instantiator({ wasm, twin: generatedTwin<GraphKernels>('lib/kernels/graph') });
