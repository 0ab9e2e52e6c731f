import type ts from 'typescript';

/** A step is something that all ranks must do in the same order: a collective, or the construction of an object. */
export interface Step {
  readonly call: ts.Node;
  /** The calls through which the step was reached from the function that is being analysed, innermost first. */
  readonly callers: readonly ts.Node[];
  readonly name: string;
  /** Steps with equal identities match. A step without one stands for an unknown sequence, and matches only itself. */
  readonly identity: string | undefined;
}

/** A branch that ranks may take differently. */
export interface Decision {
  readonly condition: ts.Node;
  /** The expression that makes the condition differ between ranks. */
  readonly source: ts.Node;
  /** The branch is whether `condition` throws. */
  readonly isThrow?: boolean;
}

/** A collective or construction that ranks may not all reach alike. */
export interface Misalignment {
  readonly step: Step;
  readonly decision: Decision;
  /** The calls that lead to the step from the program's entry, innermost first. */
  readonly callers: readonly ts.Node[];
}
