/** First in, first out, in an array that drops its used half now and then. `Array.shift` takes linear time on long arrays. */
export class Queue<T> {
  private readonly items: T[] = [];
  private head = 0;

  get size(): number {
    return this.items.length - this.head;
  }

  push(item: T): void {
    this.items.push(item);
  }

  peek(): T | undefined {
    return this.items.at(this.head);
  }

  shift(): T | undefined {
    const item = this.peek();
    if (2 * ++this.head >= this.items.length) {
      this.items.splice(0, this.head);
      this.head = 0;
    }
    return item;
  }
}
