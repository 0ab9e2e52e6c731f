import {
  type CheckpointPart,
  codec,
  type Codec,
  DistributedObject,
  type Handler,
  type ObjectOptions,
  type Scope,
  type Sendable,
  Snapshot,
} from '../../lib/index.js';
import { checkCodec, decoded, encoded, show } from '../../lib/internal.js';
import { rankOf } from '../rank-of.js';
import { SharedBound } from './shared-bound.js';

/** Options of `Incumbent`. */
export interface IncumbentOptions<S> extends ObjectOptions {
  /** Whether the least value is the best, or the greatest. */
  goal: 'min' | 'max';
  /** The codec of what has the value, such as a tour. Without it only values are kept. */
  solution?: Codec<S>;
}

/** The best that an `Incumbent` has been offered. */
export interface BestSolution<S> {
  /** The least value or the greatest, as the goal says. */
  readonly value: number;
  /** A copy of what was offered with it. */
  readonly solution: S;
}

/**
 * The least time between two flushes for a better bound, in milliseconds. A bound that comes sooner waits for the
 * rank's next flush.
 */
const FLUSH_INTERVAL = 0.1;

/** The best solution so far of a search, whose value every rank can read at any time, to prune with. */
export class Incumbent<S = void> {
  private readonly object: DistributedObject;
  private readonly snapshot: Snapshot;
  private readonly solution: Codec<S>;
  private readonly kind: string;
  private readonly isBetter: (a: number, b: number) => boolean;
  private readonly shared: SharedBound;
  /** A cached copy of the shared bound, and the count of changes at which it was read. */
  private known: number;
  private changes = 0;
  /**
   * The best offer made on this rank. It does not depend on the bound, so `best` is exact however late a bound arrives.
   */
  private own: { value: number; bytes: Uint8Array } | undefined = undefined;
  /** Carries a better bound to the other ranks, where they share no memory. */
  private readonly bounds: Handler<number> | undefined;
  private lastFlush = -Infinity;

  /**
   * Every rank constructs it, in the same order or under the same name.
   * @param parent The rank, or the object that this is a part of.
   */
  constructor(parent: Scope, options: IncumbentOptions<S>) {
    rankOf(parent, options, 'Incumbent');
    const { goal, solution = codec.none as unknown as Codec<S> } = options;
    if (goal !== 'min' && goal !== 'max') throw new TypeError(`goal is 'min' or 'max', not ${show(goal)}`);
    checkCodec((this.solution = solution));
    this.kind = `Incumbent(${goal}, ${solution.name})`;
    const object = (this.object = new DistributedObject(parent, this.kind, options, ['goal', 'solution']));
    const { rendezvous } = object.runtime;
    const snapshot = (this.snapshot = new Snapshot(object));
    this.isBetter = goal === 'min' ? (a, b) => a < b : (a, b) => a > b;
    this.known = goal === 'min' ? Infinity : -Infinity;
    const make = (): SharedArrayBuffer => SharedBound.memoryWith(this.known);
    this.shared = new SharedBound(rendezvous?.meet(object.parts.key + this.kind, make) ?? make());
    const combine = { key: () => 0, merge: (a: number, b: number) => Math[goal](a, b) };
    const receive = (value: number): void => this.shared.improve(value, this.isBetter);
    this.bounds = rendezvous ? undefined : object.handler(codec.f64, receive, { snapshot, combine });
  }

  /**
   * The best value that this rank has heard of, or an infinity before any. It never gets worse, and has this rank's own offers. Ranks in one process
   * see each other's at once. Those of other processes come as messages, and so between tasks.
   */
  get bound(): number {
    if (this.shared.changes[0] !== this.changes) this.refresh();
    return this.known;
  }

  /** One-way. Keeps a copy of the solution, unless this rank has offered one that is as good. */
  offer(value: number, solution: Sendable<S>): void {
    if (typeof value !== 'number' || Number.isNaN(value))
      throw new TypeError(`The value of an offer must be a number, not ${show(value)}`);
    if (solution !== undefined && this.solution === (codec.none as unknown))
      throw new TypeError(
        'This Incumbent keeps only values. To keep solutions too, give it their codec as the option solution',
      );
    this.object.parts.checkLive();
    if (this.own === undefined || this.isBetter(value, this.own.value))
      this.keep(value, encoded(this.solution, solution as S));
  }

  /**
   * Collective. Resolves to the best of all that the ranks have offered before their calls, or to `undefined` if there was no offer.
   * @uniform
   */
  best(): Promise<BestSolution<S> | undefined> {
    const { object, isBetter, solution } = this;
    const agree = async (): Promise<BestSolution<S> | undefined> => {
      object.parts.checkLive();
      const [best] = await Promise.all([
        object.allReduce(this.own, (a, b) => (a === undefined || (b && isBetter(b.value, a.value)) ? b : a)),
        this.snapshot.sync(),
      ]);
      return best && { value: best.value, solution: decoded(solution, best.bytes) };
    };
    return object.rank.mustAwait('best() of Incumbent', agree());
  }

  /** For `saveCheckpoint` and `loadCheckpoint`. */
  checkpointPart(): CheckpointPart {
    const saved = codec.struct({ value: codec.f64, bytes: codec.bytes });
    const load = (block: Uint8Array): void => {
      const { value, bytes } = decoded(saved, block);
      if (this.own === undefined || this.isBetter(value, this.own.value)) this.keep(value, bytes);
    };
    this.object.parts.checkLive();
    return {
      kind: this.kind,
      save: () => (this.own ? [encoded(saved, this.own)] : []),
      beginLoad: () => load,
    };
  }

  /** Frees this rank's part. Call `best` or `rank.sync()` first, since a bound may still be under way. */
  dispose(): void {
    this.object.dispose();
  }

  private refresh(): void {
    this.changes = Atomics.load(this.shared.changes, 0);
    this.known = this.shared.read();
  }

  private keep(value: number, bytes: Uint8Array): void {
    const { bounds, object } = this;
    this.own = { value, bytes };
    if (!this.isBetter(value, this.bound)) return;
    this.shared.improve(value, this.isBetter);
    this.refresh();
    if (bounds === undefined) return;
    for (let to = 0; to < object.rank.size; to++) if (to !== object.rank.id) bounds.send(to, value);
    // The running task may go on for long, so the messages are flushed now, unless others just were.
    const now = object.runtime.host.now();
    if (now - this.lastFlush < FLUSH_INTERVAL) return;
    this.lastFlush = now;
    object.rank.flush();
  }
}
