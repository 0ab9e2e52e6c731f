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
}

/** A term's name in models. */
export const termKey = ({ module }: Account, { name }: Account['terms'][number]): string =>
  `${module}.${name}`;

export const total = (values: number[]): number => values.reduce((a, b) => a + b, 0);
