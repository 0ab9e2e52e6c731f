import type { Threads } from '../threads/threads.js';
import type { Flow } from './flow.js';
import type { Serving } from './serving.js';
import { AWAITED, type BatchOrdering, FENCED, IN_TURN } from './wire.js';

/** Decides the ordering of a batch by who is sending it. README.md says what an ordering does. */
export class OrderingPolicy {
  /** The ordering of all batches that are opened now, unless it is `IN_TURN`. */
  private imposed: BatchOrdering = IN_TURN;

  constructor(
    private readonly serving: Serving,
    private readonly flow: Pick<Flow, 'hasPending'>,
    private readonly threads: Pick<Threads, 'current' | 'isPlainThread'>,
  ) {}

  /** The ordering of a batch that is opened now. */
  get current(): BatchOrdering {
    if (this.imposed !== IN_TURN) return this.imposed;
    if (this.serving.isAwaited) return AWAITED;
    return this.flow.hasPending ? this.whilePending() : IN_TURN;
  }

  /** This is apart from `current`, so that V8 inlines none of it where no handler is ever pending. */
  private whilePending(): BatchOrdering {
    return this.serving.endpoint?.addsPending || this.threads.current?.handler !== undefined
      ? AWAITED
      : IN_TURN;
  }

  /**
   * Whether a pending handler may be waiting for a call that is made now. The code of a handler that has no thread
   * passes for main's.
   */
  get isCallAwaited(): boolean {
    const { current, threads } = this;
    if (current !== IN_TURN) return current !== FENCED;
    return this.flow.hasPending && threads.current !== undefined && !threads.isPlainThread;
  }

  imposing(ordering: BatchOrdering, send: () => void): void {
    const { imposed } = this;
    if (imposed !== FENCED) this.imposed = ordering;
    try {
      send();
    } finally {
      this.imposed = imposed;
    }
  }
}
