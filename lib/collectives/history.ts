// The way that a line of control has taken through a program, after Kamil and Yelick's dynamic checks of textual alignment.

/** At least this many entries are kept, to show where two ranks parted. The hash covers them all. */
const KEPT = 24;
/** How many of the latest entries are shown if the ranks parted before the kept ones. */
const SHOWN = 4;

/** A site of the program, its round or 0, and the hash of the history up to and including it. */
type HistoryStep = readonly [site: number, round: number, hash: number];

/** The end of a history, oldest first, as a stamp carries it. */
export type Trail = readonly HistoryStep[];

interface HistoryEntry {
  readonly step: HistoryStep;
  previous: HistoryEntry | undefined;
}

function mix(hash: number, value: number): number {
  const product = Math.imul(hash ^ value, 0x9e3779b1);
  return (product ^ (product >>> 15)) + 1;
}

export class BranchHistory {
  private cut: HistoryEntry | undefined = undefined;
  private sinceCut = 0;

  constructor(private last: HistoryEntry = { step: [-1, 0, 0], previous: undefined }) {}

  /** Makes a history with the same past and a future of its own. */
  fork(): BranchHistory {
    return new BranchHistory(this.last);
  }

  add(site: number, round: number): void {
    this.last = { step: [site, round, mix(mix(this.last.step[2], site), round)], previous: this.last };
    if (++this.sinceCut < KEPT) return;
    if (this.cut !== undefined) this.cut.previous = undefined;
    [this.cut, this.sinceCut] = [this.last, 0];
  }

  get trail(): Trail {
    const steps: HistoryStep[] = [];
    for (
      let entry: HistoryEntry | undefined = this.last;
      entry && steps.length < KEPT;
      entry = entry.previous
    )
      steps.push(entry.step);
    return steps.reverse();
  }
}

/** Describes what each of two ranks did where their histories diverge, or gives `undefined` if they are the same. */
export function divergence(a: Trail, b: Trail, sites: readonly string[]): [string, string] | undefined {
  if (a.at(-1)?.[2] === b.at(-1)?.[2]) return undefined;
  const describe = ([site, round]: HistoryStep): string =>
    round > 0 ? `round ${round} of ${sites[site]}` : sites[site];
  const common = a.findLast(([, , hash]) => b.some((step) => step[2] === hash));
  const side = (trail: Trail): string => {
    if (common === undefined) {
      const latest = trail.slice(1).slice(-SHOWN);
      return ['its latest steps were', ...latest.map(describe)].join('\n    ');
    }
    const next = trail.at(trail.findLastIndex(([, , hash]) => hash === common[2]) + 1);
    return next ? describe(next) : 'straight on to the collective';
  };
  return [side(a), side(b)];
}
