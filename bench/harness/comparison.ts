/** What one run of a contender gives. */
export interface Sample {
  /** The work alone, without start-up. */
  readonly seconds: number;
  /** Contenders do the same work only if their answers agree. */
  readonly answer: unknown;
  /** Other measurements, such as memory. */
  readonly [figure: string]: unknown;
}

/** The median of a contender's samples: of `seconds`, or of another figure. */
export type Median<Name extends string> = (contender: Name, figure?: string) => number;

export interface Row {
  readonly what: string;
  readonly value: number;
  /** The default is "x", a ratio. */
  readonly unit?: string;
  readonly atLeast?: number;
  readonly atMost?: number;
}

/** Some ways to do one piece of work, and the figures that follow from them. */
export interface Comparison<Name extends string = string> {
  readonly name: string;
  /** How often each contender runs. The default is 5. */
  readonly rounds?: number;
  /** Why it cannot run on this machine, if it cannot. */
  readonly obstacle?: () => string | undefined;
  /** Runs first, once. It may write inputs into `build/`. */
  prepare?(): unknown;
  readonly contenders: Record<Name, () => Promise<Sample>>;
  /** Throws if an answer is wrong. The default demands that all answers are equal. */
  check?(answers: Record<Name, unknown>): void;
  rows(median: Median<Name>): Row[];
}

/** Infers the names of the contenders. */
export const comparison = <Name extends string>(parts: Comparison<Name>): Comparison => parts;
