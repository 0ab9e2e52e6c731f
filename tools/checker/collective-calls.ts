import type ts from 'typescript';

/** How a call leads to collectives. */
export interface CollectiveCall {
  /** The call is a collective itself. */
  isCollective: boolean;
  /** The call enters one of the program's functions, which leads to collectives. */
  isDirect: boolean;
  /** The arguments that are functions which lead to collectives, and which the library or the language calls. */
  readonly callbacks: Set<ts.Node>;
  /** The callee awaits each call of its callback before the next, as `rank.forEach` does. */
  isLoop: boolean;
}

/** The calls from which a collective can be reached, with any of the arguments that they are given. */
export class CollectiveCalls extends Map<ts.Node, CollectiveCall> {
  /** The functions that have such calls. */
  readonly functions = new Set<ts.Node>();

  at(call: ts.Node): CollectiveCall {
    const entry = this.get(call) ?? {
      isCollective: false,
      isDirect: false,
      callbacks: new Set(),
      isLoop: false,
    };
    this.set(call, entry);
    return entry;
  }
}
