import type { Runtime, Session } from 'node:inspector';

/** Gives the last line of a function, from 1, if that can be known. */
export type EndOf = (frame: Runtime.CallFrame) => number | undefined;

/**
 * A profile says only where a function starts. The debugger knows where it could stop in one, and the last such place is its end. Asking
 * makes V8 drop the function's optimised code, so each is asked about once.
 */
export class FunctionEnds {
  private readonly known = new Map<string, number | undefined>();
  private isEnabled = false;

  /** @param session It is on this thread, and so answers at once. */
  constructor(private readonly session: Session) {}

  readonly endOf: EndOf = ({ scriptId, lineNumber, columnNumber }) => {
    const { session, known } = this;
    const key = `${scriptId} ${lineNumber} ${columnNumber}`;
    if (known.has(key)) return known.get(key);
    if (!this.isEnabled) session.post('Debugger.enable');
    this.isEnabled = true;
    known.set(key, undefined);
    // At its very first character, a function counts as a part of the one around it.
    const start = { scriptId, lineNumber, columnNumber: columnNumber + 1 };
    session.post('Debugger.getPossibleBreakpoints', { start, restrictToFunction: true }, (error, result) => {
      const last = error ? undefined : result.locations.at(-1);
      if (last !== undefined) known.set(key, last.lineNumber + 1);
    });
    return known.get(key);
  };

  /** Call before the program goes on, which would otherwise stop at a `debugger` statement. */
  rest(): void {
    if (this.isEnabled) this.session.post('Debugger.disable');
    this.isEnabled = false;
  }
}
