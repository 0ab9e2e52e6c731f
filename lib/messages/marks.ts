import type { Threads } from '../threads/threads.js';
import type { Flow } from './flow.js';
import type { Serving } from './serving.js';
import { AWAITED, type BatchMark, FENCED, IN_TURN } from './wire.js';

/** Decides the mark of a batch by who is sending it. README.md says what a mark does. */
export class Marks {
  /** The mark of all batches that are opened now, unless it is `IN_TURN`. */
  private imposed: BatchMark = IN_TURN;

  constructor(
    private readonly serving: Serving,
    private readonly flow: Pick<Flow, 'hasPending'>,
    private readonly threads: Pick<Threads, 'current' | 'isBystander'>,
  ) {}

  /** That of a batch which is opened now. */
  get current(): BatchMark {
    if (this.imposed !== IN_TURN) return this.imposed;
    if (this.serving.isAwaited) return AWAITED;
    return this.flow.hasPending ? this.whilePending() : IN_TURN;
  }

  /** It is apart from `current`, so that V8 inlines none of it where no handler is ever pending. */
  private whilePending(): BatchMark {
    return this.serving.endpoint?.addsPending || this.threads.current?.handler !== undefined
      ? AWAITED
      : IN_TURN;
  }

  /** Whether a pending handler may be waiting for a call that is made now. The code of one that has no thread passes for main's. */
  get isCallAwaited(): boolean {
    const { current, threads } = this;
    if (current !== IN_TURN) return current !== FENCED;
    return this.flow.hasPending && threads.current !== undefined && !threads.isBystander;
  }

  imposing(mark: BatchMark, send: () => void): void {
    const { imposed } = this;
    if (imposed !== FENCED) this.imposed = mark;
    try {
      send();
    } finally {
      this.imposed = imposed;
    }
  }
}
