import {
  type CheckpointPart,
  codec,
  type Codec,
  copier,
  DistributedObject,
  type Handler,
  type ObjectOptions,
  type Rank,
  type Scope,
  Snapshot,
  type Suspension,
  type Sendable,
} from '../../lib/index.js';
import { checkInteger, checkOptions } from '../../lib/internal.js';
import { rankOf } from '../rank-of.js';
import { costs } from './costs.js';
import { checkHints, type TaskHints } from './hints.js';
import { Lifelines } from './lifelines.js';
import { runInLoops, type Tasks } from './loops.js';
import { listNeighbours, type Neighbours } from './neighbours.js';
import { type Entry, Pool } from './pool.js';
import { blocksOf, tasksIn } from './saving.js';

/** Options of `TaskStealer`. */
export interface TaskStealerOptions<T> extends ObjectOptions {
  task: Codec<T>;
  /**
   * With `'steal'`, the default, a task stays where it was added until a rank runs out of work. With `'push'` each goes
   * to a random rank at once.
   */
  balance?: 'steal' | 'push';
  /** From whom this rank steals. The default is `'hypercube'`. */
  neighbours?: Neighbours;
  /** A snapshot to share with other stealers and handlers that add tasks, so that all terminate together. */
  snapshot?: Snapshot | undefined;
}

const OPTIONS = ['task', 'balance', 'neighbours', 'snapshot'];

/** What has happened in one rank's pool. */
export interface TaskStealerStatistics {
  /** Calls of `add`. */
  readonly added: number;
  /** Tasks taken to be run. */
  readonly removed: number;
  /** Tasks that went to other ranks. */
  readonly sent: number;
  /** Times that this rank asked a neighbour for tasks. */
  readonly requests: number;
}

/** A pool of tasks on each rank, with load balancing between them and exact detection of the end. */
export class TaskStealer<T> {
  private readonly object: DistributedObject;
  private readonly snapshot: Snapshot;
  private readonly pool = new Pool<T>();
  private readonly lifelines: Lifelines;
  private readonly plainTasks: Handler<T>;
  private readonly hintedTasks: Handler<Entry<T>>;
  private readonly copy: (task: T) => T;
  private readonly pushes: boolean;
  private readonly counts = { added: 0, removed: 0, sent: 0 };
  /** Tasks removed and not completed. */
  private running = 0;
  private hinted = 0;
  /** While this rank has a task, queued or running, it is one mutator of the snapshot. This ends that. */
  private release: (() => void) | undefined = undefined;
  /** That mutator waits for an unfreeze, and the tasks with it. */
  private isHeldBack = false;
  private pauses = 0;
  private readonly pausing: Suspension[] = [];
  private readonly task: Codec<T>;
  private waiting: Suspension[] = [];
  private state: 'new' | 'working' | 'ended' = 'new';
  private random: number;
  private readonly rank: Rank;

  /**
   * Every rank constructs it, in the same order or under the same name.
   * @param parent The rank, or the object that this is a part of.
   */
  constructor(parent: Scope, options: TaskStealerOptions<T>) {
    const rank = (this.rank = rankOf(parent, options, 'TaskStealer'));
    const { task, balance = 'steal', neighbours = 'hypercube' } = options;
    if (balance !== 'steal' && balance !== 'push')
      throw new TypeError(`balance is 'steal' or 'push', not ${String(balance)}`);
    const entry = codec.struct<Entry<T>>({ task, priority: codec.f64, cost: codec.f64, penalty: codec.f64 });
    const victims = listNeighbours(neighbours, rank.id, rank.size);
    const object = (this.object = new DistributedObject(
      parent,
      `TaskStealer(${task.name})`,
      options,
      OPTIONS,
    ));
    const snapshot = (this.snapshot = options.snapshot ?? new Snapshot(object));
    this.task = task;
    this.copy = copier(task);
    this.pushes = balance === 'push';
    this.random = Math.imul(rank.id + 1, 0x9e3779b1);
    this.plainTasks = object.handler(task, (arrived) => this.acceptPlain(arrived), {
      snapshot,
      category: 'steal',
    });
    this.hintedTasks = object.handler(entry, (arrived) => this.acceptHinted(arrived), {
      snapshot,
      category: 'steal',
    });
    object.account(costs, () => ({ ...this.localStatistics, hinted: this.hinted }));
    object.onDispose(() => this.letGo());
    this.lifelines = new Lifelines(rank, object, this.pushes ? [] : victims, {
      hasSpare: () => this.pauses === 0 && this.spare > 0 && this.pool.hasMovable,
      isStarving: () => this.waiting.length > 0,
      give: (to, share) => this.give(to, share),
    });
  }

  /** How many tasks wait in this rank's pool. */
  get localSize(): number {
    return this.pool.size;
  }

  /** What has happened in this rank's pool. */
  get localStatistics(): TaskStealerStatistics {
    return { ...this.counts, requests: this.lifelines.requests };
  }

  /** One-way. Adds a copy of a task, before or during a run. */
  add(task: Sendable<T>, hints?: TaskHints): void {
    if (hints !== undefined) this.addHinted(task as T, hints);
    else {
      const to = this.pushes ? this.randomRank() : this.rank.id;
      if (to === this.rank.id) this.acceptPlain(this.copy(task as T));
      else this.send(this.plainTasks, to, task as T);
    }
    this.counts.added++;
  }

  /**
   * Collective. Calls `body` for each task, on whichever rank has it, and resolves when no task is left or running on
   * any rank. `body` may add tasks, and may be async. The stealer can then be used again.
   *
   * @param options.concurrency How many async bodies may be under way on a rank at once. The default is 1.
   */
  async run(body: (task: T) => unknown, options: { concurrency?: number } = {}): Promise<void> {
    checkOptions('run', options, ['concurrency']);
    const { concurrency = 1 } = options;
    checkInteger('concurrency', concurrency, 1, Number.MAX_SAFE_INTEGER);
    const tasks: Tasks<T> = {
      available: () => this.available(),
      next: () =>
        this.hasTask && this.state === 'working'
          ? { value: this.take(), done: false }
          : { value: undefined, done: true },
      complete: () => this.complete(),
    };
    await Promise.all([this.quiesce(), runInLoops(this.rank, tasks, body, concurrency)]);
  }

  /**
   * Collective, and the layer under `run`. Resolves when no task is left on any rank and each that was removed has been
   * completed. From then until its next call, `remove` gives `undefined`.
   */
  async quiesce(): Promise<void> {
    if (this.state === 'working') throw new Error('This TaskStealer is running already');
    this.state = 'working';
    await this.snapshot.quiesce();
    this.state = 'ended';
    this.wake();
  }

  /** Takes a task from this rank's pool, waiting for one if need be. Gives `undefined` once `quiesce` has resolved. */
  async remove(): Promise<T | undefined> {
    await this.rank.drain();
    while (await this.available()) if (this.hasTask) return this.take();
    return undefined;
  }

  /** Says that a task which `remove` gave has finished, with all its calls of `add`. */
  complete(): void {
    if (this.running === 0) throw new Error('complete() was called more often than remove() gave a task');
    if (--this.running === 0 && this.pool.size === 0) this.letGo();
    if (this.pauses > 0 && this.running === 0) for (const waiter of this.pausing.splice(0)) waiter.resume();
  }

  /** For `saveCheckpoint` and `loadCheckpoint`. */
  checkpointPart(): CheckpointPart {
    const { snapshot, pool, task, rank } = this;
    const load = (block: Uint8Array): Promise<void> =>
      rank.forEach(tasksIn(block, task, rank.size), ([one, hints]) => this.add(one, hints));
    return {
      kind: `TaskStealer(${task.name})`,
      snapshot,
      pause: () => this.pause(),
      save: () => blocksOf(pool, task, rank.id),
      beginLoad() {
        if (pool.size > 0) throw new Error('A TaskStealer must be empty to be loaded');
        return load;
      },
    };
  }

  /** Frees this rank's part, with any tasks that wait. Call `rank.sync()` first, since requests for tasks may still be under way. */
  dispose(): void {
    this.object.dispose();
  }

  private get hasTask(): boolean {
    return this.pool.size > 0 && !this.isHeldBack && this.pauses === 0;
  }

  /** No task starts or leaves until the function that this gives is called. */
  private async pause(): Promise<() => void> {
    this.pauses++;
    if (this.running > 0) {
      const suspension = this.rank.suspend('the running tasks to end, for a checkpoint', 'checkpoint');
      this.pausing.push(suspension);
      await suspension.promise;
    }
    return () => {
      this.pauses--;
      this.wake();
      if (this.lifelines.thieves.length > 0) this.lifelines.serving.enable();
    };
  }

  /** A rank keeps one task unless it is running one, or the last task could go back and forth for ever. */
  private get spare(): number {
    return this.pool.size - (this.running > 0 ? 0 : 1);
  }

  private addHinted(task: T, hints: TaskHints): void {
    checkHints(hints);
    const { priority = 0, cost = 1, penalty = 0, to: chosen } = hints;
    const to = chosen ?? (this.pushes && penalty < Infinity ? this.randomRank() : this.rank.id);
    if (to === this.rank.id) this.acceptHinted({ task: this.copy(task), priority, cost, penalty });
    else this.send(this.hintedTasks, to, { task, priority, cost, penalty });
  }

  private acceptPlain(task: T): void {
    this.pool.plain.push(task);
    this.accepted();
  }

  private acceptHinted(entry: Entry<T>): void {
    this.pool.push(entry);
    this.hinted++;
    this.accepted();
  }

  private accepted(): void {
    if (this.release === undefined) this.hold();
    if (this.waiting.length > 0) this.wake();
    if (this.lifelines.thieves.length > 0) this.lifelines.serving.enable();
  }

  private hold(): void {
    if (this.object.disposed) throw new Error('A TaskStealer was used after it was disposed of');
    const released = new Promise<void>((resolve) => (this.release = resolve));
    this.isHeldBack = true;
    void this.snapshot.mutate(() => {
      this.isHeldBack = false;
      this.wake();
      return released;
    });
  }

  private letGo(): void {
    this.release?.();
    this.release = undefined;
  }

  private take(): T {
    const task = this.pool.pop();
    this.running++;
    this.counts.removed++;
    // Asking now lets the answer travel while this last task runs.
    if (this.pool.size === 0) this.lifelines.ask();
    return task;
  }

  /** Resolves to true when the pool has had a task, or to false at the end. */
  private async available(): Promise<boolean> {
    while (this.state !== 'ended' && !this.hasTask) {
      const suspension = this.rank.suspend('a task', 'remove');
      this.waiting.push(suspension);
      this.lifelines.ask();
      await suspension.promise;
    }
    return this.state !== 'ended';
  }

  private wake(): void {
    const { waiting } = this;
    this.waiting = [];
    for (const suspension of waiting) suspension.resume();
  }

  private give(to: number, share: number): void {
    const { plain, hinted } = this.pool.split(share, this.spare);
    for (const task of plain) this.send(this.plainTasks, to, task);
    for (const entry of hinted) this.send(this.hintedTasks, to, entry);
  }

  private send<Message>(handler: Handler<Message>, to: number, message: Message): void {
    handler.send(to, message);
    this.counts.sent++;
  }

  /** A generator of its own, so that a simulation replays. */
  private randomRank(): number {
    this.random = (Math.imul(this.random, 1664525) + 1013904223) | 0;
    return Math.floor(((this.random >>> 0) / 2 ** 32) * this.rank.size);
  }
}
