/** The fields of a pause: its start and end, the rank that ended it or -1, when that sent its packet, and the site of the wait or -1. */
export const [START, END, CAUSE, SENT, SITE, FIELDS] = [0, 1, 2, 3, 4, 5];

/** What a rank's idleness came to. Times are in milliseconds. */
export interface Idleness {
  readonly total: number;
  readonly pauses: Float64Array;
  /** The time from which no more pauses were kept, or infinity. */
  readonly fullAt: number;
}

/** The stretches in which a rank of a predicted run had nothing to do. */
export class Pauses {
  total = 0;
  private kept = new Float64Array(FIELDS * 256);
  private length = 0;
  private fullAt = Infinity;

  constructor(private readonly limit: number) {}

  add(start: number, end: number, cause: number, sent: number): void {
    if (end <= start) return;
    this.total += end - start;
    if (this.length === FIELDS * this.limit) return void (this.fullAt = Math.min(this.fullAt, start));
    if (this.length === this.kept.length) {
      const larger = new Float64Array(2 * this.length);
      larger.set(this.kept);
      this.kept = larger;
    }
    const { kept, length: at } = this;
    kept[at + START] = start;
    kept[at + END] = end;
    kept[at + CAUSE] = cause;
    kept[at + SENT] = sent;
    kept[at + SITE] = -1;
    this.length += FIELDS;
  }

  /** A pause belongs to the first wait that ends after it. */
  noteWait(site: number): void {
    const at = this.length - FIELDS + SITE;
    if (at > 0 && this.kept[at] < 0) this.kept[at] = site;
  }

  finish(): Idleness {
    return { total: this.total, pauses: this.kept.slice(0, this.length), fullAt: this.fullAt };
  }
}
