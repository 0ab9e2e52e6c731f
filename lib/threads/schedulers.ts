import type { Fiber, Lane, Scheduler } from './fiber.js';
import { MinHeap } from './min-heap.js';

export class PriorityScheduler implements Scheduler {
  private readonly heap = new MinHeap<Fiber>();

  deposit(fiber: Fiber): void {
    if (Number.isNaN(fiber.priority)) throw new RangeError('A priority cannot be NaN');
    this.heap.push(-fiber.priority, fiber);
  }

  select(): Fiber | undefined {
    return this.heap.pop();
  }
}

interface RotationEntry {
  readonly scheduler: Scheduler;
  holding: number;
}

/** The schedulers that hold fibers, in the order in which they take turns. */
export class Rotation {
  private readonly turns: RotationEntry[] = [];
  private readonly lanes = new WeakMap<Scheduler, Lane>();
  private next = 0;

  constructor(private readonly onDeposit: () => void) {}

  get size(): number {
    return this.turns.length;
  }

  /** How many fibers the schedulers hold. */
  get holding(): number {
    return this.turns.reduce((sum, turn) => sum + turn.holding, 0);
  }

  lane(scheduler: Scheduler): Lane {
    let lane = this.lanes.get(scheduler);
    if (lane === undefined) {
      const turn = { scheduler, holding: 0 };
      lane = {
        deposit: (fiber) => {
          scheduler.deposit(fiber);
          if (turn.holding++ === 0) this.turns.push(turn);
          this.onDeposit();
        },
      };
      this.lanes.set(scheduler, lane);
    }
    return lane;
  }

  /** Asks the schedulers that have not yet had their turn. Gives `undefined` at the end of a round. */
  select(): Fiber | undefined {
    while (this.next < this.turns.length) {
      const turn = this.turns[this.next++];
      const fiber = turn.scheduler.select() ?? undefined;
      if (fiber === undefined) continue;
      if (!fiber.enabled) throw new Error('A scheduler selected a fiber that was not deposited with it');
      if (--turn.holding === 0) this.turns.splice(--this.next, 1);
      return fiber;
    }
    this.next = 0;
    return undefined;
  }
}
