// These times are in milliseconds. Work that is over within the delay shows nothing.
const DELAY = 1000;
const INTERVAL = 200;

/** One line on a terminal's stderr, which leaves no trace. Only the first rank draws it. */
export class ProgressLine {
  private due: number;
  private isShown = false;

  constructor(
    rank: { readonly id: number },
    private readonly text: () => string,
  ) {
    this.due = rank.id === 0 && process.stderr.isTTY ? Date.now() + DELAY : Infinity;
  }

  /** Draws the line if that is due. */
  update(): void {
    if (this.due === Infinity || Date.now() < this.due) return;
    this.due = Date.now() + INTERVAL;
    this.isShown = true;
    // A line that wrapped could not be erased. The cursor goes back, so that a line which the program prints covers this one.
    process.stderr.write(`\x1b[K${this.text().slice(0, (process.stderr.columns || 80) - 1)}\r`);
  }

  /** Erases the line. A later `update` draws it again. */
  erase(): void {
    if (this.isShown) process.stderr.write('\x1b[K');
    this.isShown = false;
  }
}
