// The parts of the library whose time the samples measure, and so can be held against their terms.
import { type Run, termKey } from '../recording/profile.js';

const LIBRARY =
  /^(HashTable|GlobalArray|TaskStealer|EventGraph|EventSimulation|BipartiteGraph|Graph|VertexValues|DisjointSets|RemoteQueue|Semaphore|io|sort|forkJoin|parallelFor)$/;
const RUNTIME = new Map([
  ['threads', 'threads'],
  ['collectives', 'collectives'],
  ['messages', 'messages'],
  ['message start-up', 'packets'],
  ['bytes', 'packets'],
]);
const TABLE = new Map([
  ['send', 'send'],
  ['insert', 'insert'],
  ['visit', 'insert'],
  ['iterate', 'insert'],
  ['lookup', 'lookup'],
  ['memory', 'memory'],
]);

export const isLibrary = (module: string): boolean => module === 'runtime' || LIBRARY.test(module);

/** The part that a category of costs or of samples belongs to, if it is the library's. */
export function partOf(module: string, category: string): string | undefined {
  if (module === 'runtime') return RUNTIME.has(category) ? `runtime: ${RUNTIME.get(category)}` : undefined;
  if (module === 'HashTable') return `HashTable: ${TABLE.get(category)}`;
  return LIBRARY.test(module) ? module : undefined;
}

export interface Part {
  measured: number;
  /** By term. */
  readonly counts: Map<string, number>;
}

/** A run's counts by part, and those that belong to none under ''. Without samples all do. */
export function partsOf({ ranks, explanation }: Run): Map<string, Part> {
  const parts = new Map<string, Part>();
  const part = (name = ''): Part => {
    if (!parts.has(name)) parts.set(name, { measured: 0, counts: new Map() });
    return parts.get(name) as Part;
  };
  part();
  for (const account of ranks.flatMap(({ accounts }) => accounts))
    for (const term of account.terms.filter(({ count }) => count !== 0)) {
      const { counts } = part(explanation && partOf(account.module, term.category));
      counts.set(termKey(account, term), (counts.get(termKey(account, term)) ?? 0) + term.count);
    }
  for (const { module, category, seconds } of explanation?.library ?? []) {
    const name = module === 'runtime' ? `runtime: ${category}` : partOf(module, category);
    if (name !== undefined) part(name).measured += seconds;
  }
  return parts;
}

/** Half the confidence interval of `costOf`, if the unit costs' errors are independent. Those that have no margin add none. */
export const marginOf = (
  counts: Map<string, number>,
  costs: Record<string, { margin: number | null } | undefined>,
): number => Math.hypot(...[...counts].map(([term, count]) => count * (costs[term]?.margin ?? 0)));

export const costOf = (
  counts: Map<string, number>,
  costs: Record<string, { seconds: number } | undefined>,
): number => [...counts].reduce((sum, [term, count]) => sum + count * (costs[term]?.seconds ?? 0), 0);
