interface Node<T> {
  key: number;
  serial: number;
  item: T;
}

const precedes = <T>(a: Node<T>, b: Node<T>): boolean =>
  a.key < b.key || (a.key === b.key && a.serial < b.serial);

/** A binary heap that gives the least key first, and equal keys in the order in which they came. */
export class MinHeap<T> {
  private readonly nodes: Node<T>[] = [];
  private serial = 0;

  get size(): number {
    return this.nodes.length;
  }

  /** The least key, or infinity. */
  get least(): number {
    return this.nodes.length === 0 ? Infinity : this.nodes[0].key;
  }

  /** What `pop` would give. */
  get first(): T | undefined {
    return this.nodes.at(0)?.item;
  }

  push(key: number, item: T): void {
    const { nodes } = this;
    const node = { key, serial: this.serial++, item };
    let at = nodes.length;
    while (at > 0 && precedes(node, nodes[(at - 1) >> 1])) {
      nodes[at] = nodes[(at - 1) >> 1];
      at = (at - 1) >> 1;
    }
    nodes[at] = node;
  }

  pop(): T | undefined {
    const { nodes } = this;
    const last = nodes.pop();
    if (last === undefined || nodes.length === 0) return last?.item;
    const { item } = nodes[0];
    let at = 0;
    for (let child = 1; child < nodes.length; child = 2 * at + 1) {
      if (child + 1 < nodes.length && precedes(nodes[child + 1], nodes[child])) child++;
      if (!precedes(nodes[child], last)) break;
      nodes[at] = nodes[child];
      at = child;
    }
    nodes[at] = last;
    return item;
  }
}
