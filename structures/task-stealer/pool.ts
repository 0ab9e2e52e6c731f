/** A task with hints. */
export interface HintedTask<T> {
  readonly task: T;
  readonly priority: number;
  readonly cost: number;
  /** The penalty is 0 once the task has been stolen, since it has lost its locality already. */
  readonly penalty: number;
}

interface Queued<T> extends HintedTask<T> {
  readonly serial: number;
}

const runsBefore = <T>(a: Queued<T>, b: Queued<T>): boolean =>
  a.priority > b.priority || (a.priority === b.priority && a.serial > b.serial);

/**
 * One rank's tasks. It gives the highest priority first and, among equals, the newest, so that a search goes depth
 * first and stays small. Thieves get the oldest, which in a search are the largest.
 */
export class Pool<T> {
  /** Tasks with no hints, which cost no more than a push and a pop. */
  readonly plain: T[] = [];
  /** The tasks with hints, in a binary heap. */
  private hinted: Queued<T>[] = [];
  /** How many of the tasks with hints may be stolen. */
  private movable = 0;
  private serial = 0;

  get size(): number {
    return this.plain.length + this.hinted.length;
  }

  get hasMovable(): boolean {
    return this.plain.length > 0 || this.movable > 0;
  }

  /** Gives the tasks with hints, oldest first. */
  hintedEntries(): HintedTask<T>[] {
    return this.hinted.toSorted((a, b) => a.serial - b.serial);
  }

  push({ task, priority, cost, penalty }: HintedTask<T>): void {
    if (penalty < Infinity) this.movable++;
    this.insert({ task, priority, cost, penalty, serial: this.serial++ });
  }

  clear(): void {
    this.plain.length = this.hinted.length = this.movable = 0;
  }

  /** Takes the task that runs next. The pool must not be empty. */
  pop(): T {
    const { hinted, plain } = this;
    if (hinted.length === 0 || (plain.length > 0 && hinted[0].priority <= 0)) return plain.pop() as T;
    const [first] = hinted;
    const last = hinted[hinted.length - 1];
    let at = 0;
    for (let child = 1; child < hinted.length - 1; child = 2 * at + 1) {
      if (runsBefore(hinted[child + 1], hinted[child])) child++;
      if (!runsBefore(hinted[child], last)) break;
      hinted[at] = hinted[child];
      at = child;
    }
    hinted[at] = last;
    hinted.pop();
    if (first.penalty < Infinity) this.movable--;
    return first.task;
  }

  /** Removes about a `share` of the estimated cost, at least one task and at most `most`, least penalty first. */
  split(share: number, most: number): { plain: T[]; hinted: HintedTask<T>[] } {
    const { plain } = this;
    let wanted = share * this.hinted.reduce((total, { cost }) => total + cost, plain.length);
    const plainTaken = plain.splice(0, Math.min(most, Math.max(1, Math.floor(wanted))));
    wanted -= plainTaken.length;

    const queue = this.hinted.toSorted((a, b) => a.penalty - b.penalty || a.serial - b.serial);
    const taken: HintedTask<T>[] = [];
    this.hinted = [];
    for (const entry of queue) {
      const count = plainTaken.length + taken.length;
      if (entry.penalty < Infinity && count < most && (count === 0 || (wanted > 0 && entry.cost <= wanted))) {
        wanted -= entry.cost;
        taken.push({ ...entry, penalty: 0 });
      } else this.insert(entry);
    }
    this.movable -= taken.length;
    return { plain: plainTaken, hinted: taken };
  }

  private insert(entry: Queued<T>): void {
    const { hinted } = this;
    let at = hinted.length;
    for (; at > 0 && runsBefore(entry, hinted[(at - 1) >> 1]); at = (at - 1) >> 1)
      hinted[at] = hinted[(at - 1) >> 1];
    hinted[at] = entry;
  }
}
