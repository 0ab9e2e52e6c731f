import type { Heap } from '../memory/heap.js';

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { readonly exports: object };
};

/** Some kernels, in both of their forms. Given the same memory, the two leave the same bits in it. */
export interface Kernels<Functions> {
  /** The module that the build has compiled, in base 64. */
  readonly wasm: string;
  /** Makes the same functions in JavaScript. */
  readonly twin: (buffer: ArrayBuffer) => Functions;
}

const modules = new Map<string, object | undefined>();

/** Gives `undefined` on a processor that lacks the module's instructions. */
function compile(wasm: string): object | undefined {
  try {
    return new WebAssembly.Module(Buffer.from(wasm, 'base64'));
  } catch {
    return undefined;
  }
}

/** Gives a function that makes the kernels for a heap, once for each: in WebAssembly if that can run on it, and otherwise the twins. */
export function instantiator<Functions>({ wasm, twin }: Kernels<Functions>): (heap: Heap) => Functions {
  const instances = new WeakMap<Heap, Functions>();
  const instantiate = ({ memory, buffer }: Heap): Functions => {
    if (memory === undefined) return twin(buffer);
    if (!modules.has(wasm)) modules.set(wasm, compile(wasm));
    const module = modules.get(wasm);
    // The object of an instance's exports is a dictionary, in which V8 has to look up every name.
    return module ? ({ ...new WebAssembly.Instance(module, { env: { memory } }).exports } as Functions) : twin(buffer);
  };
  return (heap) => {
    if (!instances.has(heap)) instances.set(heap, instantiate(heap));
    return instances.get(heap) as Functions;
  };
}
