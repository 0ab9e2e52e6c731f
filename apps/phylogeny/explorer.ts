import type { Character } from './characters.js';
import { pack, type PackedSet } from './packed-set.js';
import { arePairwiseCompatible, PerfectPhylogeny } from './perfect-phylogeny.js';
import { SetTrie } from './set-trie.js';
import { SupersetIndex } from './superset-index.js';

/** A part of the search: the sets that have all of `chosen`, which is compatible, and otherwise only `candidates`. */
export interface Branch {
  readonly chosen: number[];
  readonly candidates: number[];
}

/** Sets that are known to be maximal and compatible, or minimal and incompatible. */
export interface Discoveries {
  readonly successes: PackedSet[];
  readonly failures: number[][];
}

/** Merges two ascending sets that have no member in common. */
function union(a: readonly number[], b: readonly number[]): number[] {
  const both = a.concat(b);
  for (let i = 0, j = 0; i + j < both.length;)
    both[i + j] = j === b.length || (i < a.length && a[i] < b[j]) ? a[i++] : b[j++];
  return both;
}

/** One rank's knowledge of which sets of characters have a perfect phylogeny, and the step of the search that uses it. */
export class Explorer {
  /** Maximal compatible sets. Every subset of one is compatible. */
  readonly successes: PackedSet[] = [];
  /** Those that this rank has found, and then those of each other. An index is fast if its neighbouring sets are alike, as one rank's are. */
  private readonly indexes: SupersetIndex[] = [];
  /** The last that had a superset. After a theft that is often another rank's. */
  private likeliest: SupersetIndex | undefined = undefined;
  /** Minimal incompatible sets of three or more. No superset of one is compatible. */
  private readonly failures = new SetTrie();
  private unshared: Discoveries = { successes: [], failures: [] };
  private readonly work = { pairs: 0, characterChecks: 0 };
  /** For each pair: 0 if not yet known, 1 if they fit one tree, 2 if they clash. */
  private readonly pairs: Uint8Array;

  constructor(
    private readonly characters: readonly Character[],
    private readonly speciesCount: number,
  ) {
    this.pairs = new Uint8Array(characters.length ** 2);
  }

  get statistics(): Record<'pairs' | 'characterChecks' | 'trieSteps', number> {
    return { ...this.work, trieSteps: this.failures.steps };
  }

  /** Gives what has been found since the last call. */
  takeDiscoveries(): Discoveries {
    const { unshared } = this;
    this.unshared = { successes: [], failures: [] };
    return unshared;
  }

  /** Adds what another rank has found. */
  learn({ successes, failures }: Discoveries, from: number): void {
    for (const success of successes) this.keep(success, 1 + from);
    for (const failure of failures) this.failures.add(failure);
  }

  /**
   * Gives the branches into which a branch parts, or none if it is settled. It looks at the largest set first, since
   * going through the subsets of a compatible set of k characters would take 2^k steps.
   */
  explore({ chosen, candidates }: Branch): Branch[] {
    const largest = union(chosen, candidates);
    if (this.isInSuccess(largest)) return [];
    const failure = this.worstClash(candidates) ?? this.failureIn(largest, chosen);
    if (failure === undefined) {
      const success = pack(this.extend(largest), this.characters.length);
      this.keep(success, 0);
      this.unshared.successes.push(success);
      return [];
    }
    // A compatible set lacks some member of the failure. There is a branch for each that can be the first to lack.
    const branches: Branch[] = [];
    for (const member of failure.filter((character) => candidates.includes(character))) {
      candidates = candidates.filter((other) => other !== member);
      branches.push({ chosen, candidates });
      chosen = union(chosen, [member]);
      candidates = candidates.filter((other) => !this.clash(member, other));
      if (member === failure.at(-1) || !this.isCompatible(chosen)) return branches;
      if (failure.length === 2) return [...branches, { chosen, candidates }];
    }
    return branches;
  }

  private keep(success: PackedSet, place: number): void {
    const { indexes } = this;
    while (indexes.length <= place) indexes.push(new SupersetIndex(this.characters.length));
    indexes[place].add(success);
    this.successes.push(success);
  }

  private isInSuccess(set: number[]): boolean {
    const { indexes, likeliest } = this;
    const members = set.slice();
    if (likeliest?.hasSupersetOf(members)) return true;
    const found = indexes.find((index) => index !== likeliest && index.hasSupersetOf(members));
    this.likeliest = found ?? likeliest;
    return found !== undefined;
  }

  private clash(a: number, b: number): boolean {
    this.work.pairs++;
    const { pairs, characters } = this;
    const at = a * characters.length + b;
    if (pairs[at] === 0)
      pairs[at] = pairs[b * characters.length + a] = arePairwiseCompatible(characters[a], characters[b])
        ? 1
        : 2;
    return pairs[at] === 2;
  }

  /** A pair that clashes, the first of which clashes with the most others. */
  private worstClash(set: number[]): number[] | undefined {
    let worst: number[] | undefined;
    let most = 0;
    for (const character of set) {
      let count = 0;
      let last = 0;
      for (const other of set) {
        if (!this.clash(character, other)) continue;
        count++;
        last = other;
      }
      if (count > most) [most, worst] = [count, [character, last]];
    }
    return worst;
  }

  private isCompatible(set: number[]): boolean {
    return this.failureIn(set, []) === undefined;
  }

  /** A minimal incompatible subset of a set in which no pair clashes. It prefers members of `preferred`. */
  private failureIn(set: number[], preferred: number[]): readonly number[] | undefined {
    const known = this.failures.subsetOf(set);
    if (known !== undefined || this.test(set)) return known;
    // The shortest prefix that fails ends in a member of a minimal failure. Keep that member, and search before it.
    let rest = [...preferred, ...set.filter((character) => !preferred.includes(character))];
    let failure: number[] = [];
    do {
      let [fits, fails] = [0, rest.length];
      while (fails - fits > 1) {
        const middle = (fits + fails) >> 1;
        if (this.test([...failure, ...rest.slice(0, middle)])) fits = middle;
        else fails = middle;
      }
      failure = union(failure, [rest[fits]]);
      rest = rest.slice(0, fits);
    } while (this.test(failure));
    this.failures.add(failure);
    this.unshared.failures.push(failure);
    return failure;
  }

  /** The order of the members does not matter here. */
  private test(set: number[]): boolean {
    if (set.length < 3 || this.isInSuccess(set)) return true;
    const characters: Character[] = [];
    for (const member of set) characters.push(this.characters[member]);
    const problem = new PerfectPhylogeny(characters, this.speciesCount);
    const tree = problem.solve();
    this.work.characterChecks += problem.checks;
    return tree !== undefined;
  }

  /** A maximal set that contains a compatible one. */
  private extend(set: number[]): number[] {
    for (let character = 0; character < this.characters.length; character++) {
      if (set.some((member) => member === character || this.clash(character, member))) continue;
      const larger = union(set, [character]);
      if (this.isCompatible(larger)) set = larger;
    }
    return set;
  }
}
