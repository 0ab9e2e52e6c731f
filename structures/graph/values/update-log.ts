import type { Reduction } from '../../../lib/index.js';
import type { ElementFormat, ElementArray } from '../../global-array/elements.js';
import type { Changes } from './changes.js';
import { type UpdateLoops, loopsOf, IDENTITY } from './loops.js';

/** A log is not folded before it has this many updates, however few vertices there are. */
const FREE_UPDATES = 2 ** 14;

/** This many values, and the addresses of their pages, stay cached between their prefetch and their use. */
const STEP = 512;

function inSteps(length: number, body: (start: number, end: number) => void): void {
  for (let start = 0; start < length; start += STEP) body(start, Math.min(length, start + STEP));
}

function fillAscending(vertices: Int32Array, start: number, length: number): void {
  for (let i = 0; i < length; i++) vertices[i] = start + i;
}

/**
 * The updates of one operation that have come to a rank in one round. It keeps them in a log, so that a small round costs little. A log
 * that is full is folded into a total for each vertex, so that no round takes more memory than the vertices do.
 */
export class UpdateLog {
  vertices = new Int32Array(0);
  amounts = new Float64Array(0);
  private length = 0;
  private totals: Float64Array | undefined = undefined;
  private hasTotals = false;
  private readonly loops: UpdateLoops;

  constructor(
    private readonly operation: Reduction,
    private readonly local: ElementArray,
    element: ElementFormat,
  ) {
    this.loops = loopsOf(operation, element);
  }

  /** Makes room for some updates, and gives the index of the first. It may replace the arrays. */
  claim(more: number): number {
    if (this.length > Math.max(FREE_UPDATES, this.local.length >> 1)) this.foldLog();
    const { vertices, amounts, length } = this;
    if (length + more > vertices.length) {
      (this.vertices = new Int32Array(4 * (length + more))).set(vertices.subarray(0, length));
      (this.amounts = new Float64Array(4 * (length + more))).set(amounts.subarray(0, length));
    }
    this.length += more;
    return length;
  }

  /** Applies all updates to the values, notes the vertices that change, and empties the log for another round. */
  applyAll(changes: Changes): void {
    const { local, vertices, amounts, length } = this;
    const { apply, prefetchValues } = this.loops;
    if (!this.hasTotals) {
      this.length = 0;
      return inSteps(length, (start, end) => {
        prefetchValues(local, vertices, start, end);
        changes.add(vertices, start, apply(local, vertices, amounts, start, end));
      });
    }
    const totals = this.foldLog();
    this.hasTotals = false;
    inSteps(local.length, (start, end) => {
      fillAscending(vertices, start, end - start);
      changes.add(vertices, 0, apply(local, vertices, totals.subarray(start, end), 0, end - start));
    });
  }

  private foldLog(): Float64Array {
    const { vertices, amounts } = this;
    const { fold, prefetchTotals } = this.loops;
    const totals = (this.totals ??= new Float64Array(this.local.length));
    if (!this.hasTotals) totals.fill(IDENTITY[this.operation]);
    this.hasTotals = true;
    inSteps(this.length, (start, end) => {
      prefetchTotals(totals, vertices, start, end);
      fold(totals, vertices, amounts, start, end);
    });
    this.length = 0;
    return totals;
  }
}
