import { IdTable } from '../batches/id-table.js';
import type { Names } from './names.js';
import type { Partition } from './partition.js';

/** What the input calls one rank's vertices. */
export interface LocalNames {
  nameOf(vertex: number): string;
  find(name: string): number | undefined;
}

/**
 * The names of vertices that the input has named.
 * @param keys The key in `names` of each vertex.
 */
export function givenNames(names: Names, keys: Int32Array): LocalNames {
  let table: IdTable | undefined;
  let isFirst = true;
  const find = (key: number): number => {
    // A program mostly looks for one source, which is not worth a table.
    if (isFirst) return ((isFirst = false), keys.indexOf(key));
    if (table === undefined) (table = new IdTable()).addAll(keys.slice());
    return table.find(key);
  };
  return {
    nameOf: (vertex) => names.nameOf(keys[vertex]),
    find(name) {
      const key = names.find(name);
      const vertex = key === undefined ? -1 : find(key);
      return vertex < 0 ? undefined : vertex;
    },
  };
}

/** The names of vertices that are called by their numbers, counted from `base`. */
export function countedNames(
  base: number,
  numbers: () => Int32Array,
  partition: Partition,
  rank: number,
): LocalNames {
  return {
    nameOf: (vertex) => String(base + numbers()[vertex]),
    find(name) {
      const number = /^\d+$/.test(name) ? Number(name) - base : -1;
      const found = number >= 0 && number < partition.vertices ? partition.locate(number) : undefined;
      return found?.owner === rank ? found.vertex : undefined;
    },
  };
}
