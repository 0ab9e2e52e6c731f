import {
  codec,
  type DistributedObject,
  type Handler,
  type Snapshot,
  type Suspension,
} from '../../lib/index.js';
import { Lifelines, type TaskSupply } from './lifelines.js';

/** A rank's tasks, however they are kept. */
interface TaskSource extends TaskSupply {
  /** Whether a task could start now. */
  hasTask(): boolean;
  /** Is called when any rank has stopped the run. */
  onStop(): void;
}

/**
 * What `TaskStealer`, `forkJoin` and `parallelFor` share: the lifelines, waiting for a task, stopping, and the end of a run. While a rank
 * has a task, waiting or running, it is one mutator of the snapshot, so the run has ended when the snapshot is quiet.
 */
export class Stealing {
  readonly lifelines: Lifelines;
  state: 'new' | 'working' | 'ended' = 'new';
  /** Whether the run has been stopped. It is reset when the run ends. */
  isStopped = false;
  /** Ends the rank's mutator. */
  private release: (() => void) | undefined = undefined;
  /** Whether the mutator is waiting for an unfreeze. No task may start meanwhile. */
  private isHeldBack = false;
  private waiting: Suspension[] = [];
  private runsEnded = 0;
  private readonly stops: Handler<number>;

  /**
   * @param awaitsRequests Whether the run's end also waits for requests for tasks, so that the object can be disposed
   * of at once.
   */
  constructor(
    private readonly object: DistributedObject,
    private readonly snapshot: Snapshot,
    neighbours: number[],
    private readonly source: TaskSource,
    awaitsRequests: boolean,
  ) {
    this.lifelines = new Lifelines(object, neighbours, source, awaitsRequests ? snapshot : undefined);
    // A timer may stop a run that the other ranks know to be over, and that must not stop their next.
    const onStop = (run: number): void => void (run === this.runsEnded && this.stopLocally());
    this.stops = object.handler(codec.f64, onStop, { snapshot, category: 'steal' });
    object.onDispose(() => this.endMutator());
  }

  get hasTask(): boolean {
    return !this.isHeldBack && this.source.hasTask();
  }

  get isWaiting(): boolean {
    return this.waiting.length > 0;
  }

  /** Call when the rank has got a task. */
  noteTask(): void {
    if (this.release === undefined) this.beginMutator();
    if (this.waiting.length > 0) this.wake();
    if (this.lifelines.thieves.length > 0) this.lifelines.serving.enable();
  }

  /** Call when the rank has no task left, waiting or running. */
  endMutator(): void {
    this.release?.();
    this.release = undefined;
  }

  /** Resolves to true when a task has become available, or to false at the end of the run. */
  async available(): Promise<boolean> {
    while (this.state !== 'ended' && !this.hasTask) {
      const suspension = this.object.rank.suspend('a task', 'remove');
      this.waiting.push(suspension);
      if (!this.isStopped) this.lifelines.ask();
      await suspension.promise;
    }
    return this.state !== 'ended';
  }

  wake(): void {
    const { waiting } = this;
    this.waiting = [];
    for (const suspension of waiting) suspension.resume();
  }

  /** Collective. Resolves when no rank has a task. */
  async quiesce(): Promise<void> {
    this.state = 'working';
    await this.snapshot.quiesce();
    this.state = 'ended';
    this.isStopped = false;
    this.runsEnded++;
    this.wake();
  }

  /** Stops the run on all ranks, if it is under way on this one. */
  stop(): void {
    const { rank } = this.object;
    if (this.state !== 'working' || this.isStopped) return;
    for (let to = 0; to < rank.size; to++) if (to !== rank.id) this.stops.send(to, this.runsEnded);
    rank.flush();
    this.stopLocally();
  }

  private stopLocally(): void {
    this.isStopped = true;
    this.source.onStop();
  }

  private beginMutator(): void {
    if (this.object.disposed) throw new Error('A TaskStealer was used after it was disposed of');
    const released = new Promise<void>((resolve) => (this.release = resolve));
    this.isHeldBack = true;
    void this.snapshot.mutate(() => {
      this.isHeldBack = false;
      this.wake();
      return released;
    });
  }
}
