// How an application keeps its work in a checkpoint.
import type { Checkpointable, Rank } from 'multipol';
import { loadCheckpoint, saveCheckpoint } from 'multipol/io';
import { InputError } from '../../io/text/input-error.js';
import type { Checkpointing } from './checkpoint-options.js';

export class Checkpoints<State> {
  private lastSave = performance.now();

  /** @param problem Tells the input from any other. */
  constructor(
    private readonly rank: Rank,
    private readonly settings: Checkpointing,
    private readonly problem: string,
  ) {}

  private get isOn(): boolean {
    return this.settings.checkpoint !== undefined;
  }

  /** In milliseconds. */
  private get interval(): number {
    return 1000 * (this.settings.checkpointEvery ?? 0);
  }

  /** Collective. */
  async load(structures: Record<string, Checkpointable>): Promise<State | undefined> {
    const { checkpoint } = this.settings;
    if (checkpoint === undefined) return undefined;
    const saved = await loadCheckpoint<{ problem: string; state: State }>(this.rank, checkpoint, structures);
    if (saved !== undefined && saved?.problem !== this.problem)
      throw new InputError(`${checkpoint}: the checkpoint is of another input: choose another folder`);
    return saved?.state;
  }

  private async save(structures: Record<string, Checkpointable>, state: State): Promise<void> {
    const { checkpoint } = this.settings;
    if (checkpoint !== undefined)
      await saveCheckpoint(this.rank, checkpoint, structures, { problem: this.problem, state });
    this.lastSave = performance.now();
  }

  /** Collective. Saves at intervals until some work has ended on all ranks, and then once more. */
  async during(work: Promise<void>, structures: Record<string, Checkpointable>, state: State): Promise<void> {
    let isDone = false;
    let onDone = (): void => {};
    const ended = work.finally(() => ((isDone = true), onDone()));
    for (let isOver = !this.isOn; !isOver;) {
      await Promise.race([
        ended,
        new Promise<void>((resolve) => {
          const timer = setTimeout(resolve, isDone ? 0 : Math.min(this.interval, 2 ** 31 - 1));
          onDone = () => clearTimeout(timer);
        }),
      ]);
      isOver = await this.rank.allReduce(isDone, (a, b) => a && b);
      await this.save(structures, state);
    }
    await ended;
  }

  /** Collective. Rank 0's clock decides. */
  async saveIfDue(structures: Record<string, Checkpointable>, state: State): Promise<void> {
    if (this.isOn && (await this.rank.broadcast(performance.now() - this.lastSave >= this.interval)))
      await this.save(structures, state);
  }
}
