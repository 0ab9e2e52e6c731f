import { codec, forkJoin, parallelFor, type Rank } from 'multipol';
import type { Sample } from '../harness/comparison.js';
import { sum, timed } from '../harness/contenders.js';
import { type TreeChoice, type TreeNode, treeOf } from './uts.js';

const { i32, u32, f64 } = codec;
const task = codec.struct<TreeNode>({ a: i32, b: i32, c: i32, d: i32, e: i32, depth: u32 });

/** Every node is a task. */
export async function forkedTree(rank: Rank, choice: TreeChoice): Promise<Sample> {
  const { root, degreeOf, childOf } = treeOf(choice);
  let answer = 0;
  const seconds = await timed(rank, async () => {
    answer = await forkJoin(rank, root, { task, result: f64 }, function* (node) {
      const degree = degreeOf(node);
      if (degree === 0) return 1;
      const children = new Array<TreeNode>(degree);
      for (let i = 0; i < degree; i++) children[i] = childOf(node, i);
      return (yield children).reduce(sum, 1);
    });
  });
  return { seconds, answer };
}

/** Each rank counts the whole tree. */
export async function plainTree(rank: Rank, choice: TreeChoice): Promise<Sample> {
  const { root, degreeOf, childOf } = treeOf(choice);
  const count = (node: TreeNode): number => {
    let nodes = 1;
    for (let i = 0, degree = degreeOf(node); i < degree; i++) nodes += count(childOf(node, i));
    return nodes;
  };
  let answer = 0;
  const seconds = await timed(rank, () => (answer = count(root)));
  return { seconds, answer };
}

export interface Loop {
  readonly count: number;
  /** The steps of a body, except that those from `heavy[0]` up to `heavy[1]` take `heavySteps`. */
  readonly steps: number;
  readonly heavy: [start: number, end: number];
  readonly heavySteps: number;
}

/** Gives a loop's body, which adds to `total[0]`. */
function bodyOf(
  { steps, heavy: [start, end], heavySteps }: Loop,
  total: Int32Array,
): (index: number) => void {
  return (index) => {
    let x = index;
    for (let left = index >= start && index < end ? heavySteps : steps; left > 0; left--)
      x = Math.imul(x ^ (x >>> 15), 0x21f0aaad);
    total[0] += x;
  };
}

export async function stolenLoop(rank: Rank, loop: Loop): Promise<Sample> {
  const total = new Int32Array(1);
  const seconds = await timed(rank, () => parallelFor(rank, loop.count, bodyOf(loop, total)));
  return { seconds, answer: (await rank.allReduce(total[0], 'sum')) | 0 };
}

/** Each rank runs the whole loop. */
export async function plainLoop(rank: Rank, loop: Loop): Promise<Sample> {
  const total = new Int32Array(1);
  const body = bodyOf(loop, total);
  const seconds = await timed(rank, () => {
    for (let index = 0, { count } = loop; index < count; index++) body(index);
  });
  return { seconds, answer: total[0] };
}
