// What a rank finds out about the lines that it reads, before it knows their numbers in the file.
import type { Line, TextFile } from '../text/text-file.js';

export type Warn = (text: string) => void;

/** What some consecutive lines have shown. A line's number counts from the first of them. */
export class Findings {
  /** How many lines there are, including blank ones. */
  lines = 0;
  readonly counts: Record<string, number | undefined> = {};
  /** The first line of each kind that a format looks out for. */
  readonly firstLines: Record<string, Line | undefined> = {};
  /** The first line that could not be read, with the cause as its text. The lines after it are not read. */
  fault: Line | undefined = undefined;

  /** @param order The key by which `join` sorts the findings of one file. */
  constructor(readonly order: number) {}

  count(kind: string, amount = 1): void {
    this.counts[kind] = (this.counts[kind] ?? 0) + amount;
  }

  note(kind: string, { number }: Pick<Line, 'number'>, text = ''): void {
    this.firstLines[kind] ??= { number, text };
  }

  /** Throws if a line could not be read. */
  throwIfFailed(file: TextFile): void {
    if (this.fault !== undefined) file.fail(this.fault, this.fault.text);
  }

  /** Merges the findings of all runs into what a sequential read would have found up to the first fault. */
  static join(parts: Findings[]): Findings {
    const all = new Findings(0);
    for (const { lines, counts, firstLines, fault } of parts.toSorted((a, b) => a.order - b.order)) {
      for (const [kind, amount] of Object.entries(counts)) all.count(kind, amount);
      for (const [kind, line] of Object.entries(firstLines))
        if (line !== undefined) all.note(kind, { number: all.lines + line.number }, line.text);
      if (fault !== undefined) {
        all.fault = { number: all.lines + fault.number, text: fault.text };
        break;
      }
      all.lines += lines;
    }
    return all;
  }
}
