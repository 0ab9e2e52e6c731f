import { codec, type Rank, replicate, TaskStealer } from 'multipol';
import { InputError } from '../../io/text/input-error.js';
import { program, timed } from '../../tools/command/program.js';
import { reportProgress } from '../../tools/command/progress.js';
import { divide, type Interval, solve } from './bisection.js';
import { costs } from './costs.js';
import { randomMatrix, type Tridiagonal } from './matrix.js';
import { readMatrix } from './read-matrix.js';
import { plan, type Selection } from './selection.js';
import { SturmSequence } from './sturm.js';

/** An interval with at most this many eigenvalues is one task. Fewer would leave lanes empty. */
const GRAIN = 96;

const { u32, f64 } = codec;
const interval = codec.struct<Interval>({ block: u32, low: f64, high: f64, first: u32, last: u32 });

export interface Method extends Selection {
  readonly balance?: 'steal' | 'push';
  /** The absolute error that is allowed. The default is as small as the arithmetic permits. */
  readonly tolerance?: number;
}

export interface Spectrum {
  /** Ascending, each as often as its multiplicity. */
  readonly eigenvalues: Float64Array;
  /** The number of the first among all of the matrix's, from 1. */
  readonly firstIndex: number;
  readonly order: number;
}

/** What a task gives depends on its interval alone, so the result is the same on any number of ranks. */
export async function eigenvalues(rank: Rank, matrix: Tridiagonal, method: Method = {}): Promise<Spectrum> {
  const order = matrix.diagonal.length;
  const sturm = new SturmSequence(matrix);
  const tolerance = Math.max(sturm.scale(method.tolerance ?? 0), 4 * Number.EPSILON * sturm.bound);
  const { intervals, below } = plan(sturm, order, method);
  const tasks = new TaskStealer(rank, { task: interval, balance: method.balance });
  const add = (task: Interval): void => tasks.add(task, { cost: task.last - task.first });
  const found: number[] = [];
  rank.account(costs, () => sturm.work);

  if (rank.id === 0) intervals.forEach(add);
  await tasks.run((task) => {
    if (task.last - task.first > GRAIN && task.high - task.low > tolerance)
      return divide(sturm, task).forEach(add);
    solve(sturm, task, tolerance, (value, multiplicity) => {
      for (let i = 0; i < multiplicity; i++) found.push(sturm.unscale(value));
    });
    reportProgress(rank, Math.min(1, (found.length * rank.size) / order), () => 'bisecting');
  });

  const all = Float64Array.from((await rank.allGather(found)).flat()).sort();
  const [first, last] = method.indices ?? [below + 1, below + all.length];
  const wanted = all.slice(first - 1 - below, last - below);
  if (!wanted.every(Number.isFinite))
    throw new InputError('an eigenvalue is too large for a double: scale the matrix down');
  return { eigenvalues: wanted, firstIndex: first, order };
}

export interface Input extends Method {
  readonly file?: string;
  readonly random?: number;
  readonly seed: number;
}

export default program(async (rank, input: Input) => {
  const { file, random = 1, seed } = input;
  const read = (): Tridiagonal => (file === undefined ? randomMatrix(random, seed) : readMatrix(file));
  const { diagonal = [], offDiagonal = [] } = rank.id === 0 ? read() : {};
  const share = (entries: ArrayLike<number>): Promise<Float64Array> =>
    replicate(rank, Float64Array, entries.length, (array) => array.set(entries));
  const matrix = { diagonal: await share(diagonal), offDiagonal: await share(offDiagonal) };
  return timed(rank, () => eigenvalues(rank, matrix, input));
});
