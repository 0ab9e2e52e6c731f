import type { ElementOf, TypedArray } from './elements.js';
import type { GlobalArray } from './global-array.js';

/** An element of a global array, which means the same on every rank. The array's `pointerCodec` sends it. */
export class GlobalPointer<A extends TypedArray> {
  /** @internal */
  constructor(
    readonly array: GlobalArray<A>,
    readonly index: number,
  ) {}

  /** The pointer so many elements further on. It may point just past the end. */
  plus(count: number): GlobalPointer<A> {
    return this.array.pointer(this.index + count);
  }

  get(): Promise<ElementOf<A>> {
    return this.array.get(this.index);
  }

  put(value: ElementOf<A>): Promise<void> {
    return this.array.put(this.index, value);
  }

  store(value: ElementOf<A>): void {
    this.array.store(this.index, value);
  }
}
