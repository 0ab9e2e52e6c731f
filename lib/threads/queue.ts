/** First in, first out, in a circular array. `Array.shift` takes linear time on long arrays. */
export class Queue<T> {
  size = 0;
  private head = 0;
  private items = new Array<T | undefined>(8).fill(undefined);

  push(item: T): void {
    if (this.size === this.items.length) this.grow();
    this.items[(this.head + this.size++) & (this.items.length - 1)] = item;
  }

  peek(): T | undefined {
    return this.items[this.head];
  }

  shift(): T | undefined {
    if (this.size === 0) return undefined;
    const item = this.items[this.head];
    this.items[this.head] = undefined;
    this.head = (this.head + 1) & (this.items.length - 1);
    this.size--;
    return item;
  }

  private grow(): void {
    const { items, head } = this;
    this.items = items.slice(head).concat(items.slice(0, head), new Array(items.length).fill(undefined));
    this.head = 0;
  }
}
