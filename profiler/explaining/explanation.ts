// What the samples and pauses of a run come to. It is stored with the run. Times are in seconds.
import type { KeyCount, Place } from '../recording/detail.js';

export const ORIGINS = ['program', 'library', 'gc', 'idle', 'other'] as const;
export type Origin = (typeof ORIGINS)[number];

export interface Named extends Place {
  readonly name: string;
}

/** A function of the program, a part of the library, or a wait. */
export interface Step extends Named {
  readonly kind: Origin;
  readonly seconds: number;
}

export interface WaitSite extends Place {
  readonly category: string;
  readonly operation: string;
  readonly seconds: number;
  /** The seconds owed to each rank. */
  readonly blame: number[];
  /** How many waits began there, how many of them beside another, and into how many pauses they fell. */
  readonly count: number;
  readonly overlapping: number;
  readonly pauses: number;
  /** What the ranks to blame were mostly doing meanwhile, for how long, and for how much of the wait they were serving messages. */
  readonly culprit: Step;
  readonly serving: number;
}

/** What would be saved if a function of the program, with its callees, took half as long. */
export interface Saving extends Named {
  /** Its time on the path, with its callees'. */
  readonly onPath: number;
  readonly seconds: number;
}

/** The stacks of all ranks, in preorder. */
export interface Flame extends Step {
  readonly depth: number;
}

/** Time of one part of the library. A subject or a caller that is not known has no name. */
export interface Charge {
  readonly part: string;
  /** The structure or handler that it was for, at the line that made it. */
  readonly subject: Named;
  readonly caller: Named;
  readonly seconds: number;
  /** The subject's codec, and how much of the time was in that. */
  readonly codec: string;
  readonly inCodec: number;
}

/** A table of which one rank gets far more than its share of the operations, although no key is hot. */
export interface CrowdedTable {
  readonly table: string;
  readonly rank: number;
  readonly count: number;
  readonly total: number;
}

export interface Slices {
  readonly steps: Omit<Step, 'seconds'>[];
  /** Each has the indices of its steps, the outermost first. */
  readonly stacks: number[][];
  /** For each slice, a stack and its microseconds by turns: of all ranks with their waits, and of the critical path. */
  readonly work: number[][];
  readonly path: number[][];
}

export interface Explanation {
  readonly origins: Record<Origin, number>;
  readonly functions: (Named & { readonly self: number; readonly total: number })[];
  readonly library: { readonly module: string; readonly category: string; readonly seconds: number }[];
  readonly handlers: { readonly category: string; readonly seconds: number }[];
  readonly path: Step[];
  readonly savings: Saving[];
  readonly waits: WaitSite[];
  readonly hotKeys: (KeyCount & { readonly rank: number })[];
  /** Runs that were stored before these two existed lack them. */
  readonly charges?: Charge[];
  readonly crowdedTables?: CrowdedTable[];
  /** The function that most often ran just before a collection. */
  readonly allocator?: Named | undefined;
  /** The time that ranks could have run and had no core. */
  readonly starved: number;
  readonly aggregation: number;
  readonly pictures: {
    /** For some ranks, the first letter of the main origin in each of equal slices of the run. */
    readonly lanes: { readonly rank: number; readonly slices: string }[];
    /** For each slice, the rank on which the path mostly is. */
    readonly path: number[];
    readonly flame: Flame[];
    /** Runs that were stored before the page could be zoomed lack it. */
    readonly stretches?: Slices;
    /** Bytes from each group of ranks to each. With few ranks a group is one. */
    readonly traffic: number[][];
  };
}

/** Adds up amounts by key, and remembers what each key stands for. */
export class Tally<T> {
  private readonly rows = new Map<string, { item: T; amount: number }>();

  add(key: string, item: T, amount: number): void {
    const row = this.rows.get(key);
    if (row === undefined) this.rows.set(key, { item, amount });
    else row.amount += amount;
  }

  /** The largest first, with milliseconds turned into seconds. */
  get sorted(): (T & { seconds: number })[] {
    return [...this.rows.values()]
      .filter(({ amount }) => amount > 0)
      .sort((a, b) => b.amount - a.amount)
      .map(({ item, amount }) => ({ ...item, seconds: amount / 1000 }));
  }
}

export const keyOf = ({ name, file, line }: Named): string => `${name}\0${file}\0${line}`;
