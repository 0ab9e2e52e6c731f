import { copyArray } from '../../batches/workspace.js';
import { Names } from '../names.js';
import { PAGE_EDGES, type EdgePage, PagePool } from './pages.js';

/** Edges that follow each other in the input. */
export interface InputRun {
  /** The run's place in the input. Runs with the same place are taken in the order of their ranks. */
  readonly order: number;
  readonly pages: EdgePage[];
}

/** The edges that one rank has added to a graph, with keys for their ends. */
export class Draft {
  readonly names = new Names();
  readonly pages: PagePool;
  private readonly runs: InputRun[] = [{ order: 0, pages: [] }];
  private page: EdgePage;
  /** How many edges the page has. */
  private filled = 0;

  constructor(readonly isWeighted: boolean) {
    this.pages = new PagePool(isWeighted);
    this.page = this.pages.take(PAGE_EDGES);
  }

  /** Starts a run, to which later edges are added. A rank must begin its runs in ascending order. */
  beginRun(order: number): void {
    this.closePage();
    this.runs.push({ order, pages: [] });
  }

  add(from: number, to: number, weight: number): void {
    const { page, filled } = this;
    page.ends[2 * filled] = from;
    page.ends[2 * filled + 1] = to;
    if (this.isWeighted) page.weights[filled] = weight;
    if (++this.filled === PAGE_EDGES) this.closePage();
  }

  /** Copies any number of edges that are laid out as on a page. */
  addAll({ ends, weights }: EdgePage): void {
    for (let done = 0; 2 * done < ends.length;) {
      const count = Math.min(ends.length / 2 - done, PAGE_EDGES - this.filled);
      copyArray(ends.subarray(2 * done, 2 * (done + count)), this.page.ends.subarray(2 * this.filled));
      if (this.isWeighted)
        copyArray(weights.subarray(done, done + count), this.page.weights.subarray(this.filled));
      done += count;
      if ((this.filled += count) === PAGE_EDGES) this.closePage();
    }
  }

  /** Gives the runs that have edges. */
  finish(): InputRun[] {
    this.closePage();
    return this.runs.splice(0).filter(({ pages }) => pages.length > 0);
  }

  private closePage(): void {
    const { page, filled } = this;
    if (filled === 0) return;
    this.runs[this.runs.length - 1].pages.push(
      filled === PAGE_EDGES
        ? page
        : { ends: page.ends.subarray(0, 2 * filled), weights: page.weights.subarray(0, filled) },
    );
    this.page = this.pages.take(PAGE_EDGES);
    this.filled = 0;
  }
}
