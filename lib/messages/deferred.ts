import { Queue } from '../threads/queue.js';
import { type Batch, Stash } from './batch.js';
import type { Flow } from './flow.js';

/** What the record of a batch costs in memory. */
const RECORD_BYTES = 80;

/** The batches of one sender, in order. */
class Line {
  readonly batches = new Queue<{ readonly batch: Batch; readonly overhead: number }>();
  readonly stash = new Stash();
  last: Batch | undefined = undefined;
}

/**
 * The batches that may be handled and wait for their turn: those that would add to an overload or pass work that has been put off, those that were held, and all that
 * have come behind them from the same rank.
 */
export class DeferredBatches {
  /** By sender. None is empty, and the one that has waited longest for a turn is first. */
  private readonly lines = new Map<number, Line>();

  /** Kept beside `lines`, since every batch asks. */
  isEmpty = true;

  constructor(
    private readonly flow: Pick<Flow, 'add' | 'remove'>,
    private readonly mustWait: (batch: Batch) => boolean,
  ) {}

  has(from: number): boolean {
    return !this.isEmpty && this.lines.has(from);
  }

  /** Joins the copy to the one before it if it can, since a batch may be far smaller than its record. */
  addCopy(original: Batch): void {
    const { stash, last } = this.lineOf(original.from);
    const batch = stash.copy(original);
    const { endpoint, tags } = batch;
    if (
      last?.endpoint !== endpoint ||
      last.tags !== tags ||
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

  /** @param batch One that has memory of its own. */
  add(batch: Batch, overhead = 0): void {
    const line = this.lineOf(batch.from);
    line.batches.push({ batch, overhead });
    line.last = batch;
    this.isEmpty = false;
    this.flow.add(batch.endpoint.deferred, overhead + batch.end - batch.start);
  }

  /** A batch that can be handled now. */
  next(): Batch | undefined {
    for (const { batches } of this.lines.values()) {
      const batch = batches.peek()?.batch;
      if (batch !== undefined && !this.mustWait(batch)) return batch;
    }
    return undefined;
  }

  /** Call when `bytes` of the batch that `next` gave have been handled. */
  handled({ endpoint, from, count }: Batch, bytes: number): void {
    const line = this.lineOf(from);
    const { overhead = 0 } = (count === 0 ? line.batches.shift() : undefined) ?? {};
    this.flow.remove(endpoint.deferred, overhead + bytes);
    if (line.batches.size > 0 && this.lines.size === 1) return;
    this.lines.delete(from);
    if (line.batches.size > 0) this.lines.set(from, line);
    this.isEmpty = this.lines.size === 0;
  }

  private lineOf(from: number): Line {
    let line = this.lines.get(from);
    if (line === undefined) this.lines.set(from, (line = new Line()));
    return line;
  }
}
