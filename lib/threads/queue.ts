/** First in, first out, on one rank, as for those who wait on a structure. `Array.shift` takes linear time on long arrays. */
export class Queue<T> {
  private count = 0;
  private head = 0;
  private items = new Array<T | undefined>(8).fill(undefined);

  /** How many items there are. */
  get size(): number {
    return this.count;
  }

  /** Adds an item at the end. */
  push(item: T): void {
    if (this.count === this.items.length) this.grow();
    this.items[(this.head + this.count++) & (this.items.length - 1)] = item;
  }

  /** The oldest item, or `undefined`. */
  peek(): T | undefined {
    return this.items[this.head];
  }

  /** Removes the oldest item and gives it, or `undefined`. */
  shift(): T | undefined {
    if (this.count === 0) return undefined;
    const item = this.items[this.head];
    this.items[this.head] = undefined;
    this.head = (this.head + 1) & (this.items.length - 1);
    this.count--;
    return item;
  }

  private grow(): void {
    const { items, head } = this;
    this.items = items.slice(head).concat(items.slice(0, head), new Array(items.length).fill(undefined));
    this.head = 0;
  }
}
