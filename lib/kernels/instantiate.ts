import { dependency } from '../installation/package-file.js';
import type { KernelMemory } from '../memory/heap.js';

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { readonly exports: object };
};

/** Some kernels, in both of their forms. Given the same memory and constants, the two leave the same bits. */
export interface Kernels<Functions> {
  /** The module that the build has compiled, in base 64. */
  readonly wasm: string;
  /** Makes the same functions in JavaScript. */
  readonly twin: (buffer: ArrayBufferLike, constants: number[]) => Functions;
}

/** The twin that the build has made of some kernels, by the path of their module. It is loaded at its first use, which most runs never come to. */
export const generatedTwin =
  <Functions>(path: string): Kernels<Functions>['twin'] =>
  (buffer, constants) =>
    dependency<Kernels<Functions>['twin']>(`./dist/${path}-twin.cjs`)(buffer, constants);

/** The build leaves this number in the code for the first constant, and the following ones for the others. */
const FIRST_MARK = 0x7a5a5a00;

/** The instruction `i32.const`, with a number in the longest form of LEB128, so that any one can replace any other. */
const instructionFor = (value: number): Buffer =>
  Buffer.from([0x41, ...[0, 7, 14, 21].map((shift) => ((value >> shift) & 127) | 128), (value >> 28) & 127]);

/** Writes the constants into the code, since V8 would load a global at each use. Gives `undefined` on a processor that lacks the module's instructions. */
function compile(wasm: string, constants: number[]): object | undefined {
  const bytes = Buffer.from(wasm, 'base64');
  for (const [i, value] of constants.entries()) {
    const [mark, constant] = [FIRST_MARK + i, value].map(instructionFor);
    for (let at = bytes.indexOf(mark); at >= 0; at = bytes.indexOf(mark, at + 1)) bytes.set(constant, at);
  }
  try {
    return new WebAssembly.Module(bytes);
  } catch {
    return undefined;
  }
}

/**
 * Gives a function that makes the kernels for a heap and some constants, once for each: in WebAssembly if that can run on the heap, and
 * otherwise the twins.
 */
export function instantiator<Functions>({
  wasm,
  twin,
}: Kernels<Functions>): (heap: KernelMemory, ...constants: number[]) => Functions {
  const modules = new Map<string, object | undefined>();
  const instances = new WeakMap<KernelMemory, Map<string, Functions>>();
  const instantiate = ({ memory, buffer }: KernelMemory, constants: number[], key: string): Functions => {
    if (memory !== undefined && !modules.has(key)) modules.set(key, compile(wasm, constants));
    const module = memory && modules.get(key);
    if (module === undefined) return twin(buffer, constants);
    // The object of an instance's exports is a dictionary, in which V8 would have to look up every name.
    return { ...new WebAssembly.Instance(module, { env: { memory } }).exports } as Functions;
  };
  return (heap, ...constants) => {
    const key = constants.join();
    const made = instances.get(heap) ?? new Map<string, Functions>();
    if (!made.has(key)) instances.set(heap, made.set(key, instantiate(heap, constants, key)));
    return made.get(key) as Functions;
  };
}
