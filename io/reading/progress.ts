// In milliseconds. A read that is over sooner shows nothing.
const DELAY = 1000;
const INTERVAL = 200;

/** One line on a terminal's stderr, which leaves no trace. The first rank draws it, and goes by its own share. */
export class ReadProgress {
  private bytes = 0;
  private due: number;
  private isShown = false;

  /** @param total The bytes that this rank will read, if that is known. */
  constructor(
    private readonly rank: { readonly id: number; readonly size: number },
    private readonly total: number | undefined,
  ) {
    this.due = rank.id === 0 && process.stderr.isTTY ? Date.now() + DELAY : Infinity;
  }

  add(bytes: number): void {
    this.bytes += bytes;
    if (Date.now() < this.due) return;
    this.due = Date.now() + INTERVAL;
    this.isShown = true;
    const amount = this.total
      ? `${Math.floor((100 * this.bytes) / this.total)}%`
      : `about ${Math.round((this.bytes * this.rank.size) / 1e6)} MB`;
    // The cursor goes back, so that a line which the program prints covers this one.
    process.stderr.write(`\x1b[Kreading: ${amount}\r`);
  }

  end(): void {
    if (this.isShown) process.stderr.write('\x1b[K');
  }
}
