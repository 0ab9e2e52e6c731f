import { types } from 'node:util';

/** From this many bytes on, an array is worth sharing, or sending in pieces. */
export const LARGE = 2 ** 18;

/** A view's type and extent, without its memory. */
export interface ViewShape {
  readonly kind: string;
  readonly byteOffset: number;
  readonly byteLength: number;
}

type ViewType = (new (memory: ArrayBufferLike, offset: number, length: number) => ArrayBufferView) & {
  readonly BYTES_PER_ELEMENT?: number;
};

/** The name of a view's type. `constructor.name` could be that of a subclass. */
export const kindOf = (view: ArrayBufferView): string => (view as Uint8Array)[Symbol.toStringTag];

export function viewOn(
  memory: ArrayBufferLike,
  { kind, byteOffset, byteLength }: ViewShape,
): ArrayBufferView {
  const Type = Reflect.get(globalThis, kind) as ViewType;
  return new Type(memory, byteOffset, byteLength / (Type.BYTES_PER_ELEMENT ?? 1));
}

export const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Buffer =>
  Buffer.from(buffer, byteOffset, byteLength);

export const isShared = (view: ArrayBufferView): boolean => types.isSharedArrayBuffer(view.buffer);

/** Whether a view covers all of its buffer. */
export const isWhole = (view: ArrayBufferView): boolean => view.byteLength === view.buffer.byteLength;

/** Copies a view's own bytes, and no more of its buffer, into memory of that size. */
export function copyInto(memory: ArrayBufferLike, view: ArrayBufferView): ArrayBufferView {
  const { buffer, byteOffset, byteLength } = view;
  // Filling with a pattern of the whole length is Node's way to `memcpy`, where `set` copies shared memory a word at a time.
  if (byteLength > 0) Buffer.from(memory).fill(new Uint8Array(buffer, byteOffset, byteLength));
  return viewOn(memory, { kind: kindOf(view), byteOffset: 0, byteLength });
}

export const copyOf = (view: ArrayBufferView): ArrayBufferView =>
  copyInto(new ArrayBuffer(view.byteLength), view);

const GC_WEIGHT = Symbol('ballast');

/**
 * V8 counts shared memory as nothing, and so would let gigabytes of it wait for the next collection. This gives a buffer a private
 * twin of the same size, which V8 does count, and which takes no memory since it is never touched. As a property, and not in a
 * `WeakMap`, the twin can die young with the buffer.
 * @param holder The object that keeps the twin alive, if the buffer takes no properties.
 */
export function countTowardsGc(shared: ArrayBufferLike, holder: object = shared): void {
  const value = Buffer.allocUnsafeSlow(Math.min(shared.byteLength, 2 ** 31));
  Object.defineProperty(holder, GC_WEIGHT, { value });
}
