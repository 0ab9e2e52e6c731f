import { instantiator } from './instantiate.js';
import { twin, wasm } from './table.js';

export type { TableKernels } from './table.js';

export const tableKernelsOn = instantiator({ wasm, twin });
