import type { Staged } from '../../../lib/internal.js';

/** A longer run is worth a batch of its own, which costs less than looking at its keys would. */
const LONG_RUN = 16;
/** Keys whose hashes start with the same bits are taken to be equal, which only sends the stages sooner. */
const BITS = 15;
/** The stamps start again from here, which leaves a byte room for all stages that can be open. */
const LAST_BASE = 224;

/** A stage, as the others of its table need it. Its run is the items that it has taken since the program last turned to it. */
export interface Interleaved {
  readonly commutes: boolean;
  readonly runLength: number;
  /** Calls `stamp` with the hash of each key in the run, and gives false if that does. */
  stampRun(): boolean;
  /** The next item then starts another run. */
  endRun(): void;
  sendBeforeRun(): void;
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

  /** Ends the current run, unless it is long, or must not pass the items of a later stage. Gives whether it has. */
  tryToEndRun(): boolean {
    const { current, open } = this;
    if (current === undefined) return true;
    if (current.runLength > LONG_RUN) return false;
    this.place = open.indexOf(current);
    const mayPass = current.commutes && (!this.hasOwner || open.every(({ commutes }) => commutes));
    if (this.place < open.length - 1 && !mayPass) return false;
    if (open.length > 1 && !current.stampRun()) return false;
    current.endRun();
    return true;
  }

  /** Notes that the current stage has a key. Gives false if a later one has it. */
  stamp(hash: number): boolean {
    const stamps = (this.stamps ??= new Uint8Array(2 ** BITS));
    if (stamps[hash >>> (32 - BITS)] > this.base + this.place) return false;
    stamps[hash >>> (32 - BITS)] = this.base + this.place;
    return true;
  }

  /** The current run goes last, since its keys have not been looked at. */
  send(): void {
    const { current, open } = this;
    const last = open[open.length - 1];
    for (const stage of open)
      if (stage !== current) stage.send();
      else if (stage !== last) stage.sendBeforeRun();
    current?.send();
    if ((this.base += open.length - 1) > LAST_BASE) {
      this.base = 0;
      this.stamps?.fill(0);
    }
    while (open.pop() !== undefined);
    this.current = undefined;
  }
}
