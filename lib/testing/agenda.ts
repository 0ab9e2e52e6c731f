import { MinHeap } from '../threads/min-heap.js';

/** A rank, or a link that has packets to deliver. */
export interface Actor {
  /** The time from which the actor can act, or infinity if it has nothing to do. */
  due: number;
  /** Gives true if a program's code may have run, and left microtasks. */
  step(): boolean;
}

/** Decides who acts next. */
export interface Agenda {
  /** The virtual time, in milliseconds. It never goes back. */
  readonly time: number;
  /** When the next actor acts, or infinity if none has anything to do. */
  readonly next: number;
  /** Gives an actor a turn at `due` or later, unless it has an earlier one. */
  add(actor: Actor, due: number): void;
  /** Gives the actor whose turn it is. Call it only if `next` is finite. */
  take(): Actor;
}

/** Gives the turn to whoever is earliest in virtual time, as on a machine with a core for each rank. */
export class EarliestFirst implements Agenda {
  time = 0;
  private readonly turns = new MinHeap<Actor>();

  get next(): number {
    const { turns } = this;
    // A turn that has been brought forward leaves its first entry behind.
    while (turns.size > 0 && turns.first?.due !== turns.least) turns.pop();
    return turns.least;
  }

  add(actor: Actor, due: number): void {
    if (due >= actor.due) return;
    actor.due = due;
    this.turns.push(due, actor);
  }

  take(): Actor {
    this.time = Math.max(this.time, this.next);
    return this.turns.pop() as Actor;
  }
}
