import { show } from '../../lib/internal.js';
import type { Partition } from './partition.js';

/** The other ranks' vertices that this rank's edges lead to, where ranks share no memory. */
export interface Ghosts {
  /**
   * The position for each index, including this rank's own vertices. The ghosts' positions ascend, so each owner's are
   * together.
   */
  readonly positions: Int32Array;
  /** For each rank, the vertices of this rank that it has as ghosts. */
  readonly wanted: Int32Array[];
}

/**
 * How one rank refers to vertices. Its own have the indices from 0, and the ghosts follow. Where values are shared
 * there are no ghosts: an index is then a position's distance from the rank's first, modulo the partition's span.
 */
export class Indices {
  /** How many vertices this rank has, and the position of the first. */
  readonly count: number;
  readonly first: number;
  /** All indices are below this. */
  readonly length: number;

  constructor(
    readonly partition: Partition,
    rank: number,
    readonly ghosts: Ghosts | undefined,
  ) {
    this.count = partition.counts[rank];
    this.first = partition.firsts[rank];
    this.length = ghosts?.positions.length ?? partition.span;
  }

  /** Gives the owner of a vertex, and its index there. */
  locate(index: number): [owner: number, vertex: number] {
    const { owners, shift, firsts, counts, span } = this.partition;
    if (index >>> 0 !== index || index >= this.length) this.refuse(index);
    const position = this.ghosts?.positions[index] ?? (this.first + index) % span;
    const owner = owners[position >> shift];
    if (position - firsts[owner] >= counts[owner]) this.refuse(index);
    return [owner, position - firsts[owner]];
  }

  refuse(index: unknown): never {
    throw new RangeError(
      `There is no vertex ${show(index)} here: give one of this rank's ${this.count}, or an element of neighbours`,
    );
  }
}
