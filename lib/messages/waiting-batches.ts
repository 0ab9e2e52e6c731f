import { Queue } from '../threads/queue.js';
import { type Batch, BatchCopier } from './batch.js';
import { AWAITED, FENCED } from './wire.js';

interface Waiting {
  readonly batch: Batch;
  /** What the batch's record costs in memory, if that is counted. */
  readonly overhead: number;
  /** The batch's place in the order of arrival. */
  readonly number: number;
  /** The batch has gone over to the express queue, since an awaited batch must not pass it. */
  isPulled: boolean;
}

/** Why a batch cannot be handled now, if there is a reason. */
export type Blocker = 'pending handlers' | 'other work' | undefined;

/** Batches with the same sequence never pass each other: those for one port, or for the ordered ports of one object. */
const sequenceOf = ({ endpoint }: Batch): unknown => endpoint.declaration.sequence || endpoint;

/** Whether a batch may be handled however many handlers are pending, since they are waiting for it. */
export const isExpress = ({ ordering, endpoint }: Batch): boolean =>
  ordering === AWAITED && (endpoint.takesCalls || !endpoint.addsPending);

/** The deferred batches of one sender. They go in order, except that express ones pass those which wait for pending handlers. */
export class WaitingBatches {
  readonly copier = new BatchCopier();
  /** The latest batch to come, unless a later one cannot be joined to it. */
  last: Batch | undefined = undefined;
  /** The batches in order of arrival. Those that have been pulled stay in this queue until they come to its head. */
  private readonly ordinary = new Queue<Waiting>();
  private readonly express = new Queue<Waiting>();
  /** The ordinary batches again, by sequence. */
  private readonly sequences = new Map<unknown, { batches: Queue<Waiting>; fenced: number }>();
  private arrivals = 0;
  private pulled = 0;

  get isEmpty(): boolean {
    return this.sequences.size === 0 && this.express.size === 0;
  }

  add(batch: Batch, overhead: number): void {
    const waiting = { batch, overhead, number: this.arrivals++, isPulled: false };
    const key = sequenceOf(batch);
    const sequence = this.sequences.get(key) ?? { batches: new Queue<Waiting>(), fenced: 0 };
    this.last = batch;
    if (isExpress(batch) && sequence.fenced === 0) {
      for (let earlier; (earlier = sequence.batches.shift()); this.pulled++) {
        earlier.isPulled = true;
        this.express.push(earlier);
      }
      this.sequences.delete(key);
      return this.express.push(waiting);
    }
    if (batch.ordering === FENCED) sequence.fenced++;
    sequence.batches.push(waiting);
    this.sequences.set(key, sequence);
    this.ordinary.push(waiting);
  }

  /** Gives a batch that can be handled now. */
  next(blockerOf: (batch: Batch, isExpress: boolean) => Blocker): Batch | undefined {
    const { ordinary } = this;
    while (ordinary.peek()?.isPulled) ordinary.shift();
    const [first, express] = [ordinary.peek(), this.express.peek()];
    if (
      first !== undefined &&
      (express === undefined || (this.pulled === 0 && first.number < express.number))
    ) {
      const blocker = blockerOf(first.batch, false);
      if (blocker !== 'pending handlers') return blocker ? undefined : first.batch;
    }
    return express && !blockerOf(express.batch, true) ? express.batch : undefined;
  }

  /** Takes out a batch that `next` has given, and gives its overhead. */
  remove(batch: Batch): number {
    if (batch === this.last) this.last = undefined;
    const queue = this.express.peek()?.batch === batch ? this.express : this.ordinary;
    const { overhead, isPulled } = queue.shift() as Waiting;
    if (isPulled) this.pulled--;
    const sequence = queue === this.ordinary ? this.sequences.get(sequenceOf(batch)) : undefined;
    if (sequence === undefined) return overhead;
    sequence.batches.shift();
    if (batch.ordering === FENCED) sequence.fenced--;
    if (sequence.batches.size === 0) this.sequences.delete(sequenceOf(batch));
    return overhead;
  }
}
