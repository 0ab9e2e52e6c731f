import type ts from 'typescript';

/** One collective or construction, or with no `identity` a sequence of them that is the same on all ranks and not known. */
export interface Step {
  readonly call: ts.Node;
  /** The calls through which it was reached from the function that is being analysed, innermost first. */
  readonly callers: readonly ts.Node[];
  readonly name: string;
  readonly identity: string | undefined;
}

/** A branch that ranks may take differently. */
export interface Decision {
  readonly condition: ts.Node;
  readonly source: ts.Node;
  /** The branch is whether `condition` throws. */
  readonly isThrow?: boolean;
}

/** A collective or construction that ranks may not all reach alike. */
export interface Fault {
  readonly step: Step;
  readonly decision: Decision;
  /** The calls that lead to it from the program's entry, innermost first. */
  readonly callers: readonly ts.Node[];
}
