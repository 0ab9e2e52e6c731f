import type { ObjectOptions } from '../../lib/index.js';
import { checkInteger, show } from '../../lib/internal.js';
import { MAX_VERTICES, type BuildSettings } from './building/build.js';

/** Options of `Graph`. */
export interface GraphOptions extends ObjectOptions {
  /** Every edge goes both ways. It is then in the rows of both its ends, and a loop is in its row once. */
  undirected?: boolean | undefined;
  /** Every edge has a weight. */
  weighted?: boolean | undefined;
  /** Whether an edge from a vertex to itself stays. The default is `'keep'`. The vertex stays in either case. */
  loops?: 'keep' | 'drop' | undefined;
  /** Whether an edge stays that has the ends of an earlier one. The default is `'keep'`. With `'drop'` the first gets the least of their weights. */
  repeats?: 'keep' | 'drop' | undefined;
  /** The one direction that `localEdges` will be asked for, which saves a directed graph half its memory. By default it has both. */
  only?: 'out' | 'in' | undefined;
  /** There are this many vertices, with edges or not, and they are called by their numbers from 0. By default they are the names that edges have. */
  vertices?: number | undefined;
}

const CHOICES = {
  undirected: [true, false],
  weighted: [true, false],
  loops: ['keep', 'drop'],
  repeats: ['keep', 'drop'],
  only: ['out', 'in'],
} satisfies Partial<Record<keyof GraphOptions, unknown[]>>;

export const OPTIONS = [...Object.keys(CHOICES), 'vertices'];

/**
 * @param base The name of vertex 0, if vertices are called by their numbers.
 * @internal
 */
export function settingsOf(options: GraphOptions, base: number): BuildSettings {
  for (const [name, allowed] of Object.entries<unknown[]>(CHOICES)) {
    const given = options[name as keyof GraphOptions];
    if (given !== undefined && !allowed.includes(given))
      throw new TypeError(`${name} is ${allowed.map(show).join(' or ')}, not ${show(given)}`);
  }
  const { undirected, loops, repeats, only, vertices } = options;
  return {
    counted:
      vertices === undefined
        ? undefined
        : { vertices: checkInteger('vertices', vertices, 0, MAX_VERTICES), base },
    sides: undirected ? ['both'] : only ? [only] : ['out', 'in'],
    dropsLoops: loops === 'drop',
    dropsRepeats: repeats === 'drop',
  };
}
