import type { Step } from '../explaining/explanation.js';
import { type Latencies, total } from '../recording/profile.js';

/** What advice needs of a report. */
export interface Figures {
  readonly seconds: { readonly measured: number; readonly idle: number };
  readonly latency: { readonly critical: Latencies };
  readonly ranks: unknown[];
  readonly imbalance: number;
  readonly failure?: string | undefined;
  /** The library's time by part, and what the cost model has for it. */
  readonly overhead?:
    ({ readonly part: string } & Record<'measured' | 'modelled' | 'margin', number>)[] | undefined;
  readonly statistics: Record<string, Record<string, number> | undefined>;
}

/** A line comes before those of less weight, which is about the share of the time that following it could save. */
export type Advice = [weight: number, text: string];

export const timeOf = (steps: Step[], test: (step: Step) => boolean = () => true): number =>
  total(steps.filter(test).map(({ seconds }) => seconds));
