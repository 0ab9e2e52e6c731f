class Node {
  /** Ascending. */
  readonly labels: number[] = [];
  readonly children: Node[] = [];
  set: readonly number[] | undefined = undefined;
}

/** Sets of small numbers, each given in ascending order, as paths from a root. */
export class SetTrie {
  /** How many nodes searches have visited. */
  steps = 0;
  private readonly root = new Node();

  add(set: readonly number[]): void {
    let node = this.root;
    for (const member of set) {
      const at = node.labels.findLastIndex((label) => label < member) + 1;
      if (node.labels[at] !== member) {
        node.labels.splice(at, 0, member);
        node.children.splice(at, 0, new Node());
      }
      node = node.children[at];
    }
    node.set ??= set;
  }

  /** A stored set that `set` contains. */
  subsetOf(set: readonly number[], node = this.root, from = 0): readonly number[] | undefined {
    const { labels, children } = node;
    let found = node.set;
    this.steps++;
    for (let i = 0; found === undefined && i < labels.length && from < set.length;) {
      if (labels[i] < set[from]) i++;
      else if (labels[i] > set[from]) from++;
      else found = this.subsetOf(set, children[i++], ++from);
    }
    return found;
  }
}
