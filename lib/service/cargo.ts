// How each typed array in a call's input and answer travels.
import { eachObject } from '../cloning/each-object.js';
import { isKept } from '../cloning/kept.js';
import { pack, type Parcel, unpack } from '../cloning/parcel.js';
import { copyInto, copyOf, isShared, isWhole, LARGE, weigh } from '../cloning/views.js';
import { notPromise } from '../codecs/any.js';
import type { Cargo } from '../runtime/caller.js';

function indexesOf(arrays: ArrayBufferView[], test: (array: ArrayBufferView) => boolean): number[] {
  return arrays.map((_, index) => index).filter((index) => test(arrays[index]));
}

function load(parcel: Parcel, arrays: ArrayBufferView[], copies: number[] = []): Cargo {
  const { outline, whole } = parcel;
  if (typeof whole === 'number') return whole;
  if (typeof whole === 'object') {
    const wholeBuffers: Buffer[] = [];
    eachObject(whole, (object) => Buffer.isBuffer(object) && wholeBuffers.push(object));
    return { whole, arrays, buffers: [], copies, wholeBuffers };
  }
  const buffers = indexesOf(parcel.arrays, (array) => Buffer.isBuffer(array));
  const isLone = outline === undefined && arrays.length === 1 && buffers.length + copies.length === 0;
  return isLone ? arrays[0] : { outline, whole, arrays, buffers, copies };
}

function memoryOf(cargoes: Cargo[]): ArrayBuffer[] {
  const memory = new Set<ArrayBufferLike>();
  for (const cargo of cargoes) {
    if (typeof cargo === 'number') continue;
    for (const { buffer } of ArrayBuffer.isView(cargo) ? [cargo] : cargo.arrays) memory.add(buffer);
  }
  return [...memory] as ArrayBuffer[];
}

/** Has `clone` move the cargo's arrays, or else copy them. Only trying tells whether memory can be moved: WebAssembly's cannot. */
export function moving<T>(cargoes: Cargo[], clone: (moved: ArrayBuffer[]) => T): T {
  try {
    return clone(memoryOf(cargoes));
  } catch {
    return clone([]);
  }
}

/** Large arrays are copied once, for all ranks. Cloning copies the rest, and would take a view's whole buffer along. */
export function loadInput(input: unknown): Cargo {
  const parcel = pack(notPromise(input));
  const copies = indexesOf(parcel.arrays, (array) => array.byteLength >= LARGE && !isShared(array));
  const arrays = parcel.arrays.map((array) => {
    if (isShared(array)) return array;
    if (array.byteLength < LARGE) return isWhole(array) ? array : copyOf(array);
    const memory = new SharedArrayBuffer(array.byteLength);
    weigh(memory);
    return copyInto(memory, array);
  });
  return load(parcel, arrays, copies);
}

/** An array that has a buffer to itself can be moved, unless a structure keeps it. Any other is copied, since its memory may be in use. So is an empty one, which may be a constant. */
export function loadAnswer(answer: unknown): Cargo {
  const parcel = pack(answer);
  const arrays = parcel.arrays.map((array) =>
    array.byteLength > 0 && isWhole(array) && !isShared(array) && !isKept(array) ? array : copyOf(array),
  );
  return load(parcel, arrays);
}

export function unload(cargo: Cargo): unknown {
  if (typeof cargo === 'number' || ArrayBuffer.isView(cargo)) return cargo;
  const { arrays, wholeBuffers = [] } = cargo;
  for (const array of wholeBuffers) Object.setPrototypeOf(array, Buffer.prototype as object);
  for (const index of cargo.copies) weigh(arrays[index].buffer);
  for (const index of cargo.buffers) {
    const { buffer, byteOffset, byteLength } = arrays[index];
    arrays[index] = Buffer.from(buffer, byteOffset, byteLength);
  }
  return unpack(cargo);
}
