import { MinHeap } from '../threads/min-heap.js';
import type { Actor, Agenda } from './agenda.js';
import { Perturbations } from './perturbations.js';
import type { Random } from './random.js';
import { LONGEST_STALL } from './timing.js';

/** A rank that has had this many turns in a row may be polling for what another has yet to do, so its priority drops too. */
const LONGEST_STREAK = 500;
const LEAST_PATIENCE = 10;

/** An actor's wait for its turn. It is in two heaps, and is passed over in one when the other has given it. */
interface QueuedTurn {
  readonly actor: Actor;
  isUsed: boolean;
}

/**
 * Gives the turn to the rank or link of the highest priority that has anything to do, after PCT (Burckhardt, Kothari, Musuvathi
 * and Nagarakatte, 2010). Priorities are drawn at random, and at a few change points whoever has just acted drops below those that have not.
 * A race that needs d orders to go wrong then needs only d - 1 lucky points, however many steps lie between them.
 *
 * PCT spreads its points over the length of the run, which is not known here, so they are drawn as it goes. Nobody is passed over
 * for longer than a stall lasts, since a correct program may count on every rank's getting a turn.
 */
export class Priorities implements Agenda {
  time = 0;
  /**
   * Each actor's place in the order, in which the least goes first. A place is below 1 at first, below 2 after a change
   * point, and from 2 up after a streak.
   */
  private readonly places = new Map<Actor, number>();
  private lastPlace = 2;
  private readonly changes: Perturbations<Actor> | undefined;
  private last: Actor | undefined = undefined;
  private streak = 0;
  private readonly byPlace = new MinHeap<QueuedTurn>();
  private readonly byAge = new MinHeap<QueuedTurn>();
  private waiting = 0;
  /** For how many milliseconds an actor may be passed over. */
  private patience = LONGEST_STALL;

  constructor(private readonly random: Random) {
    // Most races need only one order to go wrong, which a change point could only put right.
    this.changes = random.next() < 0.3 ? undefined : new Perturbations(random);
  }

  get next(): number {
    return this.waiting > 0 ? this.time : Infinity;
  }

  add(actor: Actor, due: number): void {
    // Actors take turns on one core, so the time that one has taken has passed for all.
    if (due < Infinity) this.time = Math.max(this.time, due);
    if (due === Infinity || actor.due < Infinity) return;
    actor.due = this.time;
    let place = this.places.get(actor);
    if (place === undefined) this.places.set(actor, (place = this.random.next()));
    const turn = { actor, isUsed: false };
    this.byPlace.push(place, turn);
    this.byAge.push(this.time, turn);
    this.waiting++;
  }

  take(): Actor {
    const { byPlace, byAge } = this;
    for (const turns of [byPlace, byAge]) while (turns.first?.isUsed) turns.pop();
    const isOverdue = this.time - byAge.least > this.patience;
    // A sync's waves go round for as long as a message is kept waiting, which is too dear to allow in full for every sync.
    if (isOverdue) this.patience = Math.max(LEAST_PATIENCE, this.patience / 2);
    const turn = (isOverdue ? byAge : byPlace).pop() as QueuedTurn;
    turn.isUsed = true;
    this.waiting--;
    const { actor } = turn;
    this.streak = actor === this.last ? this.streak + 1 : 0;
    this.last = actor;
    if (this.streak > LONGEST_STREAK) this.places.set(actor, this.lastPlace++);
    else if (this.changes?.occursAt(actor)) this.places.set(actor, 1 + this.random.next());
    actor.due = this.time;
    return actor;
  }
}
