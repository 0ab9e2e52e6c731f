/** A list of numbers that grows outside the JavaScript heap, which the garbage collector would copy several times. */
class NumberList {
  length = 0;
  private buffer = new Float64Array(16);

  get values(): Float64Array {
    return this.buffer.subarray(0, this.length);
  }

  push(value: number): void {
    if (this.length === this.buffer.length) {
      const { buffer } = this;
      (this.buffer = new Float64Array(2 * buffer.length)).set(buffer);
    }
    this.buffer[this.length++] = value;
  }
}

/** The nodes of one colour that a rank has added, with the edges that they read. */
export class AddedNodes<T> {
  readonly ids: number[] = [];
  readonly states: T[] = [];
  readonly readers = new NumberList();
  readonly sources = new NumberList();
  readonly weights = new NumberList();
}
