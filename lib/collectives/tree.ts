/** The tree is wide enough that a machine's ranks need one or two levels, and narrow enough that no rank is a hot spot. */
const FAN_OUT = 8;

/** A rank's position in the tree. */
export interface TreePosition {
  /** The parent's rank, or -1 at the root. */
  readonly parent: number;
  readonly children: number[];
}

/**
 * In this tree every subtree is a range of ranks with its root first. Combining a rank's value with its children's,
 * in order, therefore combines in rank order, for any number of ranks.
 */
export function positionInTree(id: number, size: number): TreePosition {
  let parent = -1;
  for (let root = 0, end = size; ;) {
    const below = end - root - 1;
    const count = Math.min(FAN_OUT, below);
    const children = Array.from({ length: count }, (_, i) => root + 1 + Math.floor((i * below) / count));
    if (root === id) return { parent, children };
    const branch = children.findLastIndex((child) => child <= id);
    [parent, root, end] = [root, children[branch], children.at(branch + 1) ?? end];
  }
}
