import { type Character, isSeveral, membersOf, type Species } from './characters.js';

/** A species, or the subtrees of a node. */
export type Tree = Species | Tree[];

/** Two characters fit one tree exactly when their states, joined where they share a species, form no cycle. */
export function arePairwiseCompatible(a: Character, b: Character): boolean {
  // The states of `a` are a forest, with the index of each one's parent.
  const parents = a.map((_, i) => i);
  for (const state of b) {
    for (let i = 0, joined = -1; i < a.length; i++) {
      if ((a[i] & state) === 0n) continue;
      let root = i;
      while (parents[root] !== root) root = parents[root];
      if (root === joined) return false;
      if (joined < 0) joined = root;
      parents[root] = joined;
    }
  }
  return true;
}

/**
 * Decides whether characters have a perfect phylogeny, a tree in which the species of each state are connected, by the
 * dynamic programme of Agarwala and Fernández-Baca.
 *
 * An edge can part the species only so that at most one state of each character lies on both sides: call such a side
 * legal. In a least tree every edge also changes some character, so that its side is a union of that character's states:
 * a cluster. There are few clusters, and a side has a tree if it is a cluster with one and a legal rest with one.
 */
export class PerfectPhylogeny {
  /** How many characters have been checked, against a species or a side. */
  checks = 0;
  private all: Species;
  /** Species set aside, each with one beside which it fits in any tree. */
  private readonly twins: [aside: Species, beside: Species][] = [];
  private characters: readonly Character[];
  private readonly trees = new Map<Species, Tree | undefined>();
  private clusters: Species[] = [];

  constructor(characters: readonly Character[], speciesCount: number) {
    this.all = (1n << BigInt(speciesCount)) - 1n;
    this.characters = characters;
  }

  /** A tree, or `undefined` if there is none. */
  solve(): Tree | undefined {
    while (this.setAsideTwins());
    const root = this.all & -this.all;
    const rest = this.all ^ root;
    if (rest === 0n) return this.restoreTwins(root);
    this.clusters = [...new Set(this.characters.flatMap((character) => this.clustersOf(character, root)))];
    const tree = this.treeOf(rest);
    return tree === undefined ? undefined : this.restoreTwins([root, tree]);
  }

  /** Sets aside each species whose shared states another species has too. Gives true if there was one. */
  private setAsideTwins(): boolean {
    const before = this.all;
    for (const species of membersOf(this.all)) {
      const twins = this.twinsOf(species);
      if (twins === 0n) continue;
      this.twins.push([species, twins & -twins]);
      this.all ^= species;
    }
    if (this.all === before) return false;
    this.dropSetAside();
    return true;
  }

  private twinsOf(species: Species): Species {
    const { characters } = this;
    const others = this.all ^ species;
    let twins = others;
    for (let i = 0; i < characters.length && twins !== 0n; i++) {
      this.checks++;
      for (const state of characters[i])
        if ((state & species) !== 0n && (state & others) !== 0n) twins &= state;
    }
    return twins;
  }

  /** Leaves the states that several of the remaining species share, of the characters that have two such. */
  private dropSetAside(): void {
    const { all } = this;
    const remaining: Character[] = [];
    for (const character of this.characters) {
      const shared: Species[] = [];
      for (const state of character) if (isSeveral(state & all)) shared.push(state & all);
      if (shared.length > 1) remaining.push(shared);
    }
    this.characters = remaining;
  }

  private restoreTwins(tree: Tree): Tree {
    if (typeof tree !== 'bigint') return tree.map((subtree) => this.restoreTwins(subtree));
    return this.twins.reduce<Tree>(
      (grown, [aside, beside]) => (beside === tree ? [grown, this.restoreTwins(aside)] : grown),
      tree,
    );
  }

  /** Whether at most one state of each character is on both sides. */
  private isLegal(inside: Species, outside: Species): boolean {
    for (const character of this.characters) {
      let cut = 0;
      this.checks++;
      for (const state of character)
        if ((state & inside) !== 0n && (state & outside) !== 0n && ++cut > 1) return false;
    }
    return true;
  }

  /** The legal unions of a character's states that leave out the root. A species in no state can go to either side. */
  private clustersOf(character: Character, root: Species): Species[] {
    const blocks = [...character, ...membersOf(character.reduce((loose, state) => loose & ~state, this.all))];
    const clusters: Species[] = [];
    const place = (next: number, inside: Species, outside: Species): void => {
      if (!this.isLegal(inside, outside)) return;
      if (next === blocks.length) return void (inside !== 0n && clusters.push(inside));
      if ((blocks[next] & root) === 0n) place(next + 1, inside | blocks[next], outside);
      place(next + 1, inside, outside | blocks[next]);
    };
    place(0, 0n, root);
    return clusters;
  }

  /** A tree for a legal side, whose root has the states that cross to the other. */
  private treeOf(side: Species): Tree | undefined {
    if (!isSeveral(side)) return side;
    if (!this.trees.has(side)) this.trees.set(side, this.build(side));
    return this.trees.get(side);
  }

  private build(side: Species): Tree | undefined {
    // Parts that share only states of the root can hang from it independently.
    const part = this.connectedPart(side);
    for (const first of part === side ? [...this.clusters, ...membersOf(side)] : [part]) {
      const rest = side ^ first;
      if (first === side || (first & side) !== first || !this.isLegal(rest, this.all ^ rest)) continue;
      const left = this.treeOf(first);
      const right = left === undefined ? undefined : this.treeOf(rest);
      if (left !== undefined && right !== undefined) return [left, right];
    }
    return undefined;
  }

  /** The species that states wholly within `side` join to its first. */
  private connectedPart(side: Species): Species {
    let part = side & -side;
    for (let before = 0n; part !== before;) {
      before = part;
      for (const character of this.characters) {
        for (const state of character) if ((state & part) !== 0n && (state & side) === state) part |= state;
      }
    }
    return part;
  }
}
