import type { Batch } from './batch.js';
import type { Flow } from './flow.js';
import { type Blocker, WaitingBatches } from './waiting-batches.js';

/** What the record of a batch costs in memory. */
const RECORD_BYTES = 160;

/**
 * The batches that may be handled and wait for their turn: those that would add to an overload or pass work that has been put off, those that were held, and all that
 * have come behind them from the same rank.
 */
export class DeferredBatches {
  /** No sender's queue is empty, and the queue that has waited longest for a turn is first. */
  private readonly bySender = new Map<number, WaitingBatches>();

  /** Whether `bySender` is empty. It is a field, since every batch asks. */
  isEmpty = true;

  constructor(
    private readonly flow: Pick<Flow, 'add' | 'remove'>,
    private readonly blockerOf: (batch: Batch, isExpress: boolean) => Blocker,
  ) {}

  has(from: number): boolean {
    return !this.isEmpty && this.bySender.has(from);
  }

  /** Defers a copy of a batch. It joins the previous copy if it can, since a batch may be far smaller than its record. */
  addCopy(original: Batch): void {
    const { copier, last } = this.waitingFrom(original.from);
    const batch = copier.copy(original);
    const { endpoint, tags } = batch;
    if (
      last?.endpoint !== endpoint ||
      last.tags !== tags ||
      last.ordering !== batch.ordering ||
      last.reader !== batch.reader ||
      last.end !== batch.start
    )
      return this.add(batch, RECORD_BYTES);
    last.count += batch.count;
    last.end = batch.end;
    endpoint.accounts.enter(tags);
    endpoint.accounts.finish(tags);
    this.flow.add(endpoint.deferred, batch.end - batch.start);
  }

  /** Defers a batch that has memory of its own. */
  add(batch: Batch, overhead = 0): void {
    this.waitingFrom(batch.from).add(batch, overhead);
    this.isEmpty = false;
    this.flow.add(batch.endpoint.deferred, overhead + batch.end - batch.start);
  }

  /** Gives a batch that can be handled now. */
  next(): Batch | undefined {
    for (const waiting of this.bySender.values()) {
      const batch = waiting.next(this.blockerOf);
      if (batch !== undefined) return batch;
    }
    return undefined;
  }

  /** Call when `bytes` of the batch that `next` gave have been handled. */
  handled(batch: Batch, bytes: number): void {
    const { bySender } = this;
    const { endpoint, from, count } = batch;
    const waiting = this.waitingFrom(from);
    this.flow.remove(endpoint.deferred, (count === 0 ? waiting.remove(batch) : 0) + bytes);
    if (!waiting.isEmpty && bySender.size === 1) return;
    bySender.delete(from);
    if (!waiting.isEmpty) bySender.set(from, waiting);
    this.isEmpty = bySender.size === 0;
  }

  private waitingFrom(from: number): WaitingBatches {
    let waiting = this.bySender.get(from);
    if (waiting === undefined) this.bySender.set(from, (waiting = new WaitingBatches()));
    return waiting;
  }
}
