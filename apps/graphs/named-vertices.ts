import { composed, FIRST_COMBINING } from '../../io/text/names.js';
import type { TextFile } from '../../io/text/text-file.js';
import type { Vertices } from './graph.js';

const MAX_NAMES = 2 ** 24 - 1;

/** The rank of a name, however it is composed. */
export function ownerOf(name: string, ranks: number): number {
  let [hash, units] = [0, 0];
  for (let i = 0; i < name.length; i++) {
    const unit = name.charCodeAt(i);
    hash = Math.imul(hash ^ unit, 0x9e3779b1);
    units |= unit;
  }
  const key = units < FIRST_COMBINING ? name : composed(name);
  return key === name ? Math.floor(((hash >>> 0) / 2 ** 32) * ranks) : ownerOf(key, ranks);
}

/** One rank's vertices of a list of edges. Each keeps the spelling that comes first in the file. */
export class NamedVertices implements Vertices {
  /** By composed name. */
  private readonly indices = new Map<string, number>();
  private readonly names: string[] = [];
  private readonly places: number[] = [];

  constructor(private readonly file: TextFile) {}

  get count(): number {
    return this.names.length;
  }

  /** Notes that the name is at this place in the file, and gives its index. */
  add(name: string, place: number): number {
    let index = this.indexOf(name);
    if (index === undefined) {
      if (this.count === MAX_NAMES)
        this.file.fail(undefined, `there are more than ${MAX_NAMES} vertices for one rank: use more ranks`);
      this.indices.set(composed(name), (index = this.count));
    } else if (this.places[index] <= place) return index;
    this.names[index] = name;
    this.places[index] = place;
    return index;
  }

  indexOf(name: string): number | undefined {
    const index = this.indices.get(name);
    if (index !== undefined) return index;
    const key = composed(name);
    return key === name ? undefined : this.indices.get(key);
  }

  nameOf(index: number): string {
    return this.names[index];
  }

  placeOf(index: number): number {
    return this.places[index];
  }
}
