import type ts from 'typescript';

/** How a call leads to collectives. */
export interface Lead {
  /** It is one itself. */
  isCollective: boolean;
  /** It calls a function of the program's that has some. */
  isDirect: boolean;
  /** The arguments that are such functions, for the library or the language to call. */
  readonly callbacks: Set<ts.Node>;
  /** It awaits each call of its callback before the next. */
  isLoop: boolean;
}

/** The calls from which a collective can be reached, with any of the arguments that they are given. */
export class Leads extends Map<ts.Node, Lead> {
  /** The functions that have such calls. */
  readonly functions = new Set<ts.Node>();

  at(call: ts.Node): Lead {
    const lead = this.get(call) ?? {
      isCollective: false,
      isDirect: false,
      callbacks: new Set(),
      isLoop: false,
    };
    this.set(call, lead);
    return lead;
  }
}
