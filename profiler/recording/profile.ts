import type { PerformanceInterface } from 'multipol';
import type { Explanation } from '../explaining/explanation.js';
import type { Histogram } from './histogram.js';

/** For each category, seconds in all, and by the category that ended the waits. */
export type Latencies = Record<string, { seconds: number; by: Record<string, number> }>;

/** What one instance of a module counted on one rank. */
export interface Account {
  readonly module: string;
  /** An object's name or number, or nothing for the rank itself. */
  readonly instance: string;
  readonly statistics: Record<string, number>;
  readonly terms: { readonly name: string; readonly category: string; readonly count: number }[];
}

export interface RankProfile {
  readonly seconds: number;
  readonly idle: number;
  /** The mean time of the reference work, which shows how fast the core was. */
  readonly reference?: number;
  readonly accounts: Account[];
  readonly observed: Latencies;
  readonly critical: Latencies;
  /** In nanoseconds. Short fibers are sampled, and each sample counts for those that were passed over. */
  readonly fiberLengths: Histogram;
  /** In bytes. */
  readonly messageSizes: Histogram;
  readonly packetSizes: Histogram;
}

/** Stretches of one rank's time, in milliseconds from the start. */
export interface Trace {
  readonly categories: string[];
  readonly starts: number[];
  readonly ends: number[];
  /** When the trace became full, if it did. */
  fullAt?: number;
}

/** What a model is valid for. */
export interface Platform {
  readonly machine: string;
  readonly node: string;
  readonly transport: string;
}

/** One line of a profile database. */
export interface Run {
  readonly label: string;
  readonly date: string;
  readonly platform: Platform;
  readonly ranks: RankProfile[];
  /** Runs that the first release stored have none. */
  readonly explanation?: Explanation;
  /** Why it ended early, if it did. */
  readonly failure?: string;
}

/** A term's name in models. */
export const termKey = ({ module }: Account, { name }: Account['terms'][number]): string =>
  `${module}.${name}`;

export const total = (values: number[]): number => values.reduce((a, b) => a + b, 0);

export function termsOf(
  { module, terms, categories }: PerformanceInterface,
  statistics: Account['statistics'],
): Account['terms'] {
  const counted = Object.entries(categories).flatMap(([category, names]) =>
    names.map((name) => ({ name, category, count: terms[name](statistics) })),
  );
  const odd = [
    ...Object.entries(statistics),
    ...counted.map(({ name, count }) => [name, count] as const),
  ].find(([, value]) => !Number.isFinite(value));
  if (odd !== undefined)
    throw new RangeError(`${odd[0]} of ${module} must be a finite number, not ${odd[1]}`);
  return counted;
}
