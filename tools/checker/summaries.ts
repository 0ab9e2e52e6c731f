import type ts from 'typescript';
import type { Heap } from './heap.js';
import type { Slot } from './recent-assignments.js';
import type { Decision, Step } from './step.js';
import { join, UNIFORM, type Value } from './values.js';

/** One way out of a function. */
export interface Exit {
  readonly steps: readonly Step[];
  /** The branches in the function at which ranks that leave it in different ways have parted. */
  readonly decisions: readonly Decision[];
}

/** What a call of a function gives and does. */
export interface Summary {
  readonly result: Value;
  /** It is `undefined` if the function always throws or ends the run. */
  readonly returned: Exit | undefined;
  /** The exits by a throw that a caller catches. */
  readonly thrown: readonly Exit[];
  readonly changed: ReadonlySet<Slot>;
  readonly hasCollectives: boolean;
}

const NOTHING: Summary = {
  result: UNIFORM,
  returned: { steps: [], decisions: [] },
  thrown: [],
  changed: new Set(),
  hasCollectives: false,
};

const withUnknownSteps = ({ steps, decisions }: Exit): Exit => ({
  steps: steps.slice(0, 1).map((step) => ({ ...step, identity: undefined })),
  decisions,
});

/** How much a recursive call can learn from a summary. Another pass is due while that grows. */
const amountKnown = ({ returned, thrown, changed, hasCollectives }: Summary): number =>
  changed.size + [returned?.steps.length, thrown.length, hasCollectives].filter(Boolean).length;

/** Each function is analysed once in a pass for each context in which it is called. */
export class Summaries {
  pass = 0;
  private readonly known = new Map<
    ts.Node,
    Map<string, { summary: Summary; pass: number; detail: number }>
  >();
  private readonly open = new Set<object>();

  constructor(private readonly heap: Heap) {}

  /** A recursive call gets what the last pass found, and its collectives count as a sequence that is not known. */
  of(code: ts.Node, context: string, summarise: () => Summary): Summary {
    const contexts =
      this.known.get(code) ?? new Map<string, { summary: Summary; pass: number; detail: number }>();
    const entry = contexts.get(context) ?? { summary: NOTHING, pass: -1, detail: 0 };
    this.known.set(code, contexts.set(context, entry));
    const last = entry.summary;
    if (this.open.has(entry))
      return {
        ...last,
        returned: withUnknownSteps(last.returned ?? { steps: [], decisions: [] }),
        thrown: last.thrown.slice(0, 1).map(withUnknownSteps),
      };
    if (entry.pass === this.pass) return last;

    this.open.add(entry);
    const found = summarise();
    this.open.delete(entry);
    const summary = { ...found, result: join(last.result, found.result) };
    if (summary.result !== last.result || amountKnown(summary) > entry.detail) this.heap.version++;
    Object.assign(entry, { summary, pass: this.pass, detail: Math.max(entry.detail, amountKnown(summary)) });
    return summary;
  }
}
