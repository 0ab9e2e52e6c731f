import type { Character, Species } from './characters.js';
import type { Tree } from './perfect-phylogeny.js';

interface Node {
  readonly species: Species;
  children: Node[];
}

function nodeOf(tree: Tree): Node {
  if (typeof tree === 'bigint') return { species: tree, children: [] };
  const children = tree.map(nodeOf);
  return { species: children.reduce((all, child) => all | child.species, 0n), children };
}

/** Removes the edges that no character needs, so that the tree claims no more than the data does. */
function contract(node: Node, characters: readonly Character[]): void {
  const passes = (state: Species, children: Node[]): boolean =>
    children.some(({ species }) => (state & species) !== 0n && (state & ~species) !== 0n);
  for (let i = 0; i < node.children.length;) {
    const merged = node.children.toSpliced(i, 1, ...node.children[i].children);
    const isPerfect = (character: Character): boolean =>
      character.filter((state) => passes(state, merged)).length <= 1;
    if (node.children[i].children.length > 0 && characters.every(isPerfect)) node.children = merged;
    else contract(node.children[i++], characters);
  }
}

const label = (name: string): string =>
  /^[^\s()[\]':;,]+$/.test(name) ? name : `'${name.replaceAll("'", "''")}'`;

/** The tree is unrooted: where it is written from means nothing. */
export function newick(tree: Tree, characters: readonly Character[], names: string[]): string {
  const root = nodeOf(tree);
  contract(root, characters);
  const firstOf = ({ species }: Node): number => (species & -species).toString(2).length - 1;
  const write = (node: Node): string =>
    node.children.length === 0
      ? label(names[firstOf(node)])
      : `(${node.children
          .toSorted((a, b) => firstOf(a) - firstOf(b))
          .map(write)
          .join(',')})`;
  return `${write(root)};`;
}
