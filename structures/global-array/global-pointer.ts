import type { ElementOf, TypedArray } from './elements.js';
import type { GlobalArray } from './global-array.js';

/** An element of a global array, which means the same on every rank. The array's `pointerCodec` sends it. */
export class GlobalPointer<A extends TypedArray> {
  /** @internal */
  constructor(
    /** The array that has the element. */
    readonly array: GlobalArray<A>,
    /** The element's index in the whole array. */
    readonly index: number,
  ) {}

  /** Gives the pointer `count` elements further on. It may point just past the end. */
  plus(count: number): GlobalPointer<A> {
    return this.array.pointer(this.index + count);
  }

  /** Resolves to the value of the element. */
  get(): Promise<ElementOf<A>> {
    return this.array.get(this.index);
  }

  /** Writes the element, and resolves once its owner has. */
  put(value: ElementOf<A>): Promise<void> {
    return this.array.put(this.index, value);
  }

  /** One-way. Writes the element, as the array's `store` does. */
  store(value: ElementOf<A>): void {
    this.array.store(this.index, value);
  }
}
