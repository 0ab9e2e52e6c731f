import { ProgressLine } from '../../lib/internal.js';

/** Shows a read's progress on a terminal, estimated from rank 0's share. */
export class ReadProgress {
  private bytes = 0;
  private readonly line: ProgressLine;

  /** @param total The bytes that this rank will read, if that is known. */
  constructor(rank: { readonly id: number; readonly size: number }, total: number | undefined) {
    const amount = (): string =>
      total
        ? `${Math.floor((100 * this.bytes) / total)}%`
        : `about ${Math.round((this.bytes * rank.size) / 1e6)} MB`;
    this.line = new ProgressLine(rank, () => `reading: ${amount()}`);
  }

  add(bytes: number): void {
    this.bytes += bytes;
    this.line.update();
  }

  end(): void {
    this.line.erase();
  }
}
