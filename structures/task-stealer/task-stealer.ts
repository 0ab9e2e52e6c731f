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
import { runInLoops, type Tasks } from './concurrency.js';
import { listNeighbours, type Neighbours } from './neighbours.js';
import { type HintedTask, Pool } from './pool.js';
import { blocksOf, tasksIn } from './saving.js';
import { Stealing } from './stealing.js';

/** Options of `TaskStealer`. */
export interface TaskStealerOptions<T> extends ObjectOptions {
  /** The codec of a task. */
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
  private readonly stealing: Stealing;
  private readonly plainTasks: Handler<T>;
  private readonly hintedTasks: Handler<HintedTask<T>>;
  private readonly copy: (task: T) => T;
  private readonly pushes: boolean;
  private readonly counts = { added: 0, removed: 0, sent: 0 };
  /** Tasks removed and not completed. */
  private running = 0;
  private hinted = 0;
  private pauses = 0;
  private readonly pausing: Suspension[] = [];
  private readonly task: Codec<T>;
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
    const entry = codec.struct<HintedTask<T>>({
      task,
      priority: codec.f64,
      cost: codec.f64,
      penalty: codec.f64,
    });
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
    const source = {
      hasTask: () => this.pool.size > 0 && this.pauses === 0,
      hasSpare: () => this.pauses === 0 && this.spare > 0 && this.pool.hasMovable,
      isStarving: () => this.stealing.isWaiting,
      give: (to: number, share: number) => this.give(to, share),
      onStop: () => {
        this.pool.clear();
        if (this.running === 0) this.stealing.endMutator();
      },
    };
    this.stealing = new Stealing(object, snapshot, this.pushes ? [] : victims, source, false);
  }

  /** How many tasks wait in this rank's pool. */
  get localSize(): number {
    return this.pool.size;
  }

  /** What has happened in this rank's pool. */
  get localStatistics(): TaskStealerStatistics {
    return { ...this.counts, requests: this.stealing.lifelines.requests };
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
    const { stealing, pool } = this;
    const tasks: Tasks<T> = {
      available: () => stealing.available(),
      next: () =>
        stealing.hasTask && stealing.state === 'working'
          ? { value: this.take(), done: false }
          : { value: undefined, done: true },
      complete: () => this.complete(),
    };
    const explain = (): string[] =>
      pool.size > 0 && this.running >= concurrency
        ? [
            `${pool.size} task(s) of ${this.object.parts.title} cannot start, since its concurrency is ${concurrency} and so many bodies are waiting. ` +
              'If they wait for tasks that they have added, use forkJoin',
          ]
        : [];
    const { obstacles } = this.rank.runtime.threads;
    obstacles.add(explain);
    await Promise.all([this.quiesce(), runInLoops(this.rank, tasks, body, concurrency)]).finally(() =>
      obstacles.delete(explain),
    );
  }

  /**
   * One-way. Ends the run early on all ranks: tasks that wait are dropped, as are those that are added until the run has ended, and bodies that
   * have started go on to their ends. Outside a run it does nothing.
   */
  stop(): void {
    this.stealing.stop();
  }

  /**
   * Collective, and the layer under `run`. Resolves when no task is left on any rank and each that was removed has been
   * completed. From then until its next call, `remove` gives `undefined`.
   */
  async quiesce(): Promise<void> {
    if (this.stealing.state === 'working') throw new Error('This TaskStealer is running already');
    await this.stealing.quiesce();
  }

  /** Takes a task from this rank's pool, waiting for one if need be. Gives `undefined` once `quiesce` has resolved. */
  async remove(): Promise<T | undefined> {
    await this.rank.drain();
    while (await this.stealing.available()) if (this.stealing.hasTask) return this.take();
    return undefined;
  }

  /** Says that a task which `remove` gave has finished, with all its calls of `add`. */
  complete(): void {
    if (this.running === 0) throw new Error('complete() was called more often than remove() gave a task');
    if (--this.running === 0 && this.pool.size === 0) this.stealing.endMutator();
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

  /** Resolves when no task is running. None starts or is stolen until the function that it resolves to is called. */
  private async pause(): Promise<() => void> {
    this.pauses++;
    if (this.running > 0) {
      const suspension = this.rank.suspend('the running tasks to end, for a checkpoint', 'checkpoint');
      this.pausing.push(suspension);
      await suspension.promise;
    }
    return () => {
      const { stealing } = this;
      this.pauses--;
      stealing.wake();
      if (stealing.lifelines.thieves.length > 0) stealing.lifelines.serving.enable();
    };
  }

  /**
   * The number of tasks that thieves may take. A rank keeps one unless it is running one, or the last task could go
   * back and forth for ever.
   */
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
    if (this.stealing.isStopped) return;
    this.pool.plain.push(task);
    this.stealing.noteTask();
  }

  private acceptHinted(entry: HintedTask<T>): void {
    if (this.stealing.isStopped) return;
    this.pool.push(entry);
    this.hinted++;
    this.stealing.noteTask();
  }

  private take(): T {
    const task = this.pool.pop();
    this.running++;
    this.counts.removed++;
    // Asking now lets the answer travel while this last task runs.
    if (this.pool.size === 0) this.stealing.lifelines.ask();
    return task;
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

  /** Draws from the stealer's own generator, and not from `Math.random`, so that a simulation replays. */
  private randomRank(): number {
    this.random = (Math.imul(this.random, 1664525) + 1013904223) | 0;
    return Math.floor(((this.random >>> 0) / 2 ** 32) * this.rank.size);
  }
}
