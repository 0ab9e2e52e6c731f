// The examples' searches without multipol: on one thread, and on bare workers that share a bound and a memo.
import { once } from 'node:events';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { boardOf } from '../../examples/connect-four/board.js';
import { Solver } from '../../examples/connect-four/solver.js';
import { Cities, searchOf } from '../../examples/tsp/search.js';

const BITS = 22;
/** The words of the bound and of the next task, and where the memo starts. */
const [BOUND, NEXT, MEMO] = [0, 32, 64];

/** A table of 16 bits for each key, whose slot has those bits of the hash that its number lacks. */
function memoIn(words: Int32Array): {
  get(key: number): number | undefined;
  set(key: number, value: number): void;
} {
  const tagOf = (hash: number): number => 1 + (hash & ((1 << (32 - BITS)) - 1));
  return {
    get(key) {
      const hash = Math.imul(key, 0x9e3779b1);
      const word = words[MEMO + (hash >>> (32 - BITS))];
      return word >> 16 === tagOf(hash) ? word & 0xffff : undefined;
    },
    set(key, value) {
      const hash = Math.imul(key, 0x9e3779b1);
      words[MEMO + (hash >>> (32 - BITS))] = (tagOf(hash) << 16) | value;
    },
  };
}

const newWords = (): Int32Array => new Int32Array(new SharedArrayBuffer(4 * (MEMO + 2 ** BITS)));

/** Takes the paths of four cities in their order, by a counter. Gives how many nodes it has searched. */
function salesman({ file, words }: { file: string; words: Int32Array }): number {
  class Best {
    get bound(): number {
      return words[BOUND];
    }

    offer(length: number): void {
      for (let seen; length < (seen = words[BOUND]);) Atomics.compareExchange(words, BOUND, seen, length);
    }
  }
  const search = searchOf(Cities.read(file), new Best(), memoIn(words));
  let paths = [search.start];
  while (paths[0].order.length < 4) paths = paths.flatMap((path) => search.extensionsOf(path));
  for (let i; (i = Atomics.add(words, NEXT, 1)) < paths.length;)
    if (!search.isHopeless(paths[i])) search.complete(paths[i]);
  return search.nodes();
}

async function tsp(file: string, threads: string): Promise<void> {
  const shared = { file, words: newWords().fill(2 ** 30, BOUND, BOUND + 1) };
  const inWorker = async (): Promise<number> =>
    (await once(new Worker(new URL(import.meta.url), { workerData: shared }), 'message'))[0] as number;
  const nodes =
    threads === '1'
      ? [salesman(shared)]
      : await Promise.all(Array.from({ length: Number(threads) }, inWorker));
  console.log(`${shared.words[BOUND]}: (${nodes.reduce((a, b) => a + b)} nodes)`);
}

/** A slot is a key, one higher so that 0 is none, and then its two bounds in one number. */
function connectFour(...args: string[]): void {
  const [board, slots] = [boardOf(args), new Float64Array(2 * 2 ** 22)];
  const slotOf = (key: number): number =>
    2 * (Math.imul((key | 0) + Math.imul(key / 2 ** 32, 0x2c1b3c6d), 0x9e3779b1) >>> 10);
  const solver = new Solver(board, {
    get(key) {
      const slot = slotOf(key);
      const both = slots[slot + 1];
      return slots[slot] === key + 1 ? { least: (both << 24) >> 24, most: both >> 8 } : undefined;
    },
    set(key, { least, most }) {
      const slot = slotOf(key);
      slots[slot] = key + 1;
      slots[slot + 1] = (least & 255) | (most << 8);
    },
  });
  const start = solver.question();
  const scores = solver.repliesTo(start).map((reply) => 0 - solver.solve(reply));
  board.setUp(start.moves);
  console.log(board.verdictsOf(scores));
}

const baselines: Record<string, (...args: string[]) => unknown> = { tsp, connectFour };
if (isMainThread) await baselines[process.argv[2]](...process.argv.slice(3));
else parentPort?.postMessage(salesman(workerData as Parameters<typeof salesman>[0]));
