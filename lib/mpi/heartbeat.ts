import { nameRanks } from '../errors/rank-names.js';

// In milliseconds.
const INTERVAL = 5000;
const SILENCE = 20_000;

/** MPI over TCP waits for many minutes, in silence, when a link is lost. This says which ranks cannot be heard. */
export class Heartbeat {
  private lastBeat = Date.now();
  private readonly lastHeard: number[];

  constructor(size: number) {
    this.lastHeard = new Array<number>(size).fill(this.lastBeat);
  }

  /** Whether it is time for this process to tell the first process that it is alive. */
  isDue(): boolean {
    if (Date.now() - this.lastBeat < INTERVAL) return false;
    this.lastBeat = Date.now();
    return true;
  }

  /** @param isLast The rank has finished, and will say no more. */
  heard(id: number, isLast: boolean): void {
    this.lastHeard[id] = isLast ? Infinity : Date.now();
  }

  /** Warns once of each rank that has fallen silent. Only the first process calls it. */
  warnOfSilence(): void {
    const silent = [...this.lastHeard.keys()].filter((id) => Date.now() - this.lastHeard[id] > SILENCE);
    for (const id of silent) this.lastHeard[id] = Infinity;
    if (silent.length > 0)
      console.error(
        `warning: nothing has come from ${nameRanks(silent)} for ${SILENCE / 1000} s: a link or a machine may be down`,
      );
  }
}
