// The parts of the library whose time the samples measure, and so can be held against their terms.
import { type Run, termKey, total } from '../recording/profile.js';

const LIBRARY =
  /^(HashTable|Multimap|GlobalArray|TaskStealer|EventGraph|EventSimulation|BipartiteGraph|Graph|VertexValues|DisjointSets|RemoteQueue|Semaphore|io|sort|forkJoin|parallelFor)$/;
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
  // An event is encoded and decoded in the runtime's own code.
  if (module === 'EventGraph' && category === 'transfer') return 'runtime: messages';
  return LIBRARY.test(module) ? module : undefined;
}

/** The parts that are not the library's: the program with its garbage, and Node with the profiler. */
export const [PROGRAM, SURROUNDINGS] = ['the program', 'Node and mprof'];

export interface Part {
  measured: number;
  /** By term. */
  readonly counts: Map<string, number>;
}

/** A run's busy time and its counts, by part. Without samples all are the program's. */
export function partsOf({ ranks, explanation }: Run): Map<string, Part> {
  const parts = new Map<string, Part>();
  const part = (name: string): Part => {
    if (!parts.has(name)) parts.set(name, { measured: 0, counts: new Map() });
    return parts.get(name) as Part;
  };
  for (const account of ranks.flatMap(({ accounts }) => accounts))
    for (const term of account.terms.filter(({ count }) => count !== 0)) {
      const otherwise = account.module === 'runtime' ? SURROUNDINGS : PROGRAM;
      const { counts } = part(explanation ? (partOf(account.module, term.category) ?? otherwise) : PROGRAM);
      counts.set(termKey(account, term), (counts.get(termKey(account, term)) ?? 0) + term.count);
    }
  if (explanation === undefined) {
    part(PROGRAM).measured = total(ranks.map(({ seconds, idle }) => seconds - idle));
    return parts;
  }
  const { library, origins } = explanation;
  for (const { module, category, seconds } of library) {
    const name = module === 'runtime' ? `runtime: ${category}` : partOf(module, category);
    if (name !== undefined) part(name).measured += seconds;
  }
  part(PROGRAM).measured = origins.program + origins.gc;
  part(SURROUNDINGS).measured = origins.other;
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
