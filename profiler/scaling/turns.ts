import { DELAYED_AT, EPOCH, LOADED, type Machine, PASSES, RUNNING } from './machine.js';
import { pinRanks } from './linux.js';

/** A busy rank may run ahead of the others by this share of the time since that last kept one waiting, up to so many milliseconds. */
const [LEAD_SHARE, MAX_LEAD] = [1 / 16, 4];

/**
 * Lets one rank run at a time: the one whose clock is earliest. A rank that gets the core back finds its caches cold, so while that delays
 * nobody, each keeps its turn for a while longer.
 */
export class Turns {
  /** The rank must give up its turn once its time is past this. */
  until = Infinity;
  /** The earliest time at which another rank has something to do. */
  private horizon = Infinity;

  constructor(
    private readonly machine: Machine,
    private readonly id: number,
    private readonly onTurn: () => void,
  ) {}

  /** Blocks until all ranks have called it, and it is this rank's turn. */
  begin(): void {
    const { words, batons, times, process } = this.machine;
    if (Atomics.add(words, LOADED, 1) + 1 === batons.length) {
      if (process !== undefined && batons.length > 1) pinRanks(process);
      times[EPOCH] = Date.now();
      this.handTo(0);
    }
    this.awaitBaton();
    this.findNext();
  }

  /** Blocks until no rank has anything to do before this one. Gives the time then, which `wake` may have made earlier than the one given. */
  pass(readyAt: number): number {
    const { machine, id } = this;
    machine.readyAt[id] = readyAt;
    const next = this.findNext();
    if (this.horizon < readyAt) {
      this.handTo(next);
      this.awaitBaton();
      this.findNext();
    }
    return machine.readyAt[id];
  }

  /** Whether another rank has something to do before a time. */
  isAhead(time: number): boolean {
    return this.horizon < time;
  }

  /** Has a rank, if it is idle, go on at a time. */
  wake(rank: number, time: number): void {
    const { readyAt, idleSince } = this.machine;
    if (Number.isNaN(idleSince[rank])) return;
    readyAt[rank] = Math.min(readyAt[rank], Math.max(idleSince[rank], time));
    this.setHorizon(Math.min(this.horizon, readyAt[rank]));
  }

  /** Call when an idle rank's packet is found to have arrived while this one ran ahead. */
  noteDelay(time: number): void {
    const { times } = this.machine;
    times[DELAYED_AT] = Math.max(times[DELAYED_AT], time);
    this.setHorizon(this.horizon);
  }

  private setHorizon(horizon: number): void {
    const calm = Math.max(0, horizon - this.machine.times[DELAYED_AT]);
    this.horizon = horizon;
    this.until = horizon + Math.min(MAX_LEAD, LEAD_SHARE * calm);
  }

  private findNext(): number {
    const { readyAt } = this.machine;
    let [next, earliest] = [this.id, Infinity];
    for (let rank = 0; rank < readyAt.length; rank++) {
      if (rank === this.id || readyAt[rank] >= earliest) continue;
      next = rank;
      earliest = readyAt[rank];
    }
    this.setHorizon(earliest);
    return next;
  }

  private handTo(rank: number): void {
    const { words, batons } = this.machine;
    Atomics.add(words, PASSES, 1);
    Atomics.store(words, RUNNING, rank);
    Atomics.store(batons, rank, 1);
    Atomics.notify(batons, rank);
  }

  private awaitBaton(): void {
    const { batons } = this.machine;
    while (Atomics.exchange(batons, this.id, 0) === 0) Atomics.wait(batons, this.id, 0);
    this.onTurn();
  }
}
