// The types of what the build makes of assembly/factor.ts.

export interface Factor {
  /** Runs the recurrence over the rows between two addresses. */
  readonly factor: (start: number, end: number) => void;
}

export const wasm: string;
