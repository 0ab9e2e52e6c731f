// How each typed array in a call's input and answer travels.
import { eachObject } from '../cloning/each-object.js';
import { isKept } from '../cloning/kept.js';
import { pack, type PackedValue, unpack } from '../cloning/packed-value.js';
import { copyInto, copyOf, isShared, isWhole, LARGE, countTowardsGc } from '../cloning/views.js';
import { notPromise } from '../codecs/any.js';
import type { Payload } from '../runtime/caller.js';

function indexesOf(arrays: ArrayBufferView[], test: (array: ArrayBufferView) => boolean): number[] {
  return arrays.map((_, index) => index).filter((index) => test(arrays[index]));
}

function toPayload(packed: PackedValue, arrays: ArrayBufferView[], copies: number[] = []): Payload {
  const { outline, whole } = packed;
  if (typeof whole === 'number') return whole;
  if (typeof whole === 'object') {
    const wholeBuffers: Buffer[] = [];
    eachObject(whole, (object) => Buffer.isBuffer(object) && wholeBuffers.push(object));
    return { whole, arrays, buffers: [], copies, wholeBuffers };
  }
  const buffers = indexesOf(packed.arrays, (array) => Buffer.isBuffer(array));
  const isLone = outline === undefined && arrays.length === 1 && buffers.length + copies.length === 0;
  return isLone ? arrays[0] : { outline, whole, arrays, buffers, copies };
}

function memoryOf(payloads: Payload[]): ArrayBuffer[] {
  const memory = new Set<ArrayBufferLike>();
  for (const payload of payloads) {
    if (typeof payload === 'number') continue;
    for (const { buffer } of ArrayBuffer.isView(payload) ? [payload] : payload.arrays) memory.add(buffer);
  }
  return [...memory] as ArrayBuffer[];
}

/** Has `clone` move the payload's arrays, or else copy them. Only trying tells whether memory can be moved: WebAssembly's cannot. */
export function transferring<T>(payloads: Payload[], clone: (moved: ArrayBuffer[]) => T): T {
  try {
    return clone(memoryOf(payloads));
  } catch {
    return clone([]);
  }
}

/**
 * Packs a call's input. Large arrays are copied once, into memory that all ranks share. Cloning copies the rest, and
 * would take a view's whole buffer along.
 */
export function packInput(input: unknown): Payload {
  const packed = pack(notPromise(input));
  const copies = indexesOf(packed.arrays, (array) => array.byteLength >= LARGE && !isShared(array));
  const arrays = packed.arrays.map((array) => {
    if (isShared(array)) return array;
    if (array.byteLength < LARGE) return isWhole(array) ? array : copyOf(array);
    const memory = new SharedArrayBuffer(array.byteLength);
    countTowardsGc(memory);
    return copyInto(memory, array);
  });
  return toPayload(packed, arrays, copies);
}

/**
 * Packs a rank's answer. An array that has a buffer to itself can be moved, unless a structure keeps it. Any other is
 * copied, since its memory may be in use. So is an empty one, which may be a constant.
 */
export function packAnswer(answer: unknown): Payload {
  const packed = pack(answer);
  const arrays = packed.arrays.map((array) =>
    array.byteLength > 0 && isWhole(array) && !isShared(array) && !isKept(array) ? array : copyOf(array),
  );
  return toPayload(packed, arrays);
}

export function unpackPayload(payload: Payload): unknown {
  if (typeof payload === 'number' || ArrayBuffer.isView(payload)) return payload;
  const { arrays, wholeBuffers = [] } = payload;
  for (const array of wholeBuffers) Object.setPrototypeOf(array, Buffer.prototype as object);
  for (const index of payload.copies) countTowardsGc(arrays[index].buffer);
  for (const index of payload.buffers) {
    const { buffer, byteOffset, byteLength } = arrays[index];
    arrays[index] = Buffer.from(buffer, byteOffset, byteLength);
  }
  return unpack(payload);
}
