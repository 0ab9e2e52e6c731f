import type { Staged } from '../../../lib/internal.js';

/** A longer streak is worth a batch of its own, which costs less than looking at its keys would. */
const LONG_STREAK = 16;
/** Keys whose hashes start with so many equal bits are taken to be equal, which only sends the stages sooner. */
const BITS = 15;
/** Past this base the stamps are cleared, so that a byte has room for all the stages that can be open. */
const LAST_BASE = 224;

/** What `Interleaving` needs of a stage. Its streak is the items that it has taken since the program last turned to it. */
export interface Interleaved {
  readonly commutes: boolean;
  readonly streakLength: number;
  /** Calls `stamp` with the hash of each key in the streak, and gives false if that does. */
  stampStreak(): boolean;
  /** Makes the next item start another streak. */
  endStreak(): void;
  sendBeforeStreak(): void;
  /** Sends the rest, and closes the stage. */
  send(): void;
}

/**
 * The open stages of one table. A program that alternates inserts with deletes or visits would send batches of one item, if each turn
 * closed a stage. So they stay open together, to be sent in the order of their opening, for as long as that keeps the order on every key.
 */
export class Interleaving implements Staged {
  readonly open: Interleaved[] = [];
  current: Interleaved | undefined = undefined;
  /** For a hash, `base` plus the last place in `open` of a stage that has it. Raising `base` forgets them all. */
  private stamps: Uint8Array | undefined = undefined;
  private base = 0;
  private place = 0;

  /** @param hasOwner The program chooses which keys are together, so a visit may look at others than its own. */
  constructor(private readonly hasOwner: boolean) {}

  /** Ends the current streak, unless it is long, or must not pass the items of a later stage. Gives whether it has. */
  tryToEndStreak(): boolean {
    const { current, open } = this;
    if (current === undefined) return true;
    if (current.streakLength > LONG_STREAK) return false;
    this.place = open.indexOf(current);
    const mayPass = current.commutes && (!this.hasOwner || open.every(({ commutes }) => commutes));
    if (this.place < open.length - 1 && !mayPass) return false;
    if (open.length > 1 && !current.stampStreak()) return false;
    current.endStreak();
    return true;
  }

  /** Notes that the current stage has a key. Gives false if a later one has it. */
  stamp(hash: number): boolean {
    const stamps = (this.stamps ??= new Uint8Array(2 ** BITS));
    if (stamps[hash >>> (32 - BITS)] > this.base + this.place) return false;
    stamps[hash >>> (32 - BITS)] = this.base + this.place;
    return true;
  }

  /** The current streak goes last, since its keys have not been looked at. */
  send(): void {
    const { current, open } = this;
    const last = open[open.length - 1];
    for (const stage of open)
      if (stage !== current) stage.send();
      else if (stage !== last) stage.sendBeforeStreak();
    current?.send();
    if ((this.base += open.length - 1) > LAST_BASE) {
      this.base = 0;
      this.stamps?.fill(0);
    }
    while (open.pop() !== undefined);
    this.current = undefined;
  }
}
