// Every application at its usual size and at ten times that. BFS and CSWEC have such rows of their own.
import { deepStrictEqual } from 'node:assert';
import { writeTextFile } from '../../dist/io/text/write-file.js';
import { evolvedSpecies } from '../../dist/profiler/calibration/inputs.js';
import { type Comparison, comparison, type Sample } from '../harness/comparison.js';
import { application, pathOf, programsOf } from '../harness/contenders.js';

type Result = Record<string, unknown>;
type Args = (string | number)[];

interface Job {
  readonly usual: Args;
  readonly large: Args;
  /** The field of the result that another run must agree on. */
  readonly answer: string;
  /** What the time must grow with. */
  readonly work: (result: Result) => number;
  /** Flags for that other run. The default is another number of ranks. */
  readonly otherwise?: Args;
  readonly prepare?: () => void;
}

function grown(
  name: string,
  { usual, large, answer, work, otherwise = ['-n', 3], prepare }: Job,
): Comparison {
  const run =
    (args: Args, flags: Args = ['-n', 2]) =>
    async (): Promise<Sample> => {
      const sample = await application([name, ...args, ...flags], (result) => result)();
      const result = sample.answer as Result;
      return { ...sample, answer: result[answer], work: work(result) };
    };
  let expected: unknown;
  return comparison({
    name: `growth-${name}`,
    rounds: 3,
    async prepare() {
      prepare?.();
      expected = {
        usual: (await run(usual, otherwise)()).answer,
        large: (await run(large, otherwise)()).answer,
      };
    },
    contenders: { usual: run(usual), large: run(large) },
    check: (answers) => deepStrictEqual(answers, expected),
    rows(median) {
      const growth = (figure: string): number => median('large', figure) / median('usual', figure);
      return [
        { what: 'work', value: growth('work') },
        { what: 'time', value: growth('seconds'), atMost: growth('work') },
        { what: 'peak memory', value: growth('megabytes'), atMost: growth('work') },
      ];
    },
  });
}

const species = (characters: number): string => pathOf(`../../build/species-${characters}.fasta`);
const MESH = { degree: 20, remote: 0.1, steps: 30, seed: 1 };
const plainEm3d = (nodes: number): (() => Promise<Sample>) =>
  programsOf('../graphs/programs.ts', import.meta.url)('plainEm3d', { ranks: 1 }, { ...MESH, nodes });
const graph = (answer: string): Job => ({
  usual: ['--random', 2e6],
  large: ['--random', 20e6],
  answer,
  work: ({ edges }) => Number(edges),
});

export const growth = [
  grown('tripuzzle', {
    usual: ['--size', 6],
    large: ['--size', 7, '--hole', '3,2'],
    answer: 'boards',
    work: ({ boards }) => (boards as number[]).reduce((a, b) => a + b),
  }),
  grown('eigenvalue', {
    usual: ['--random', 4000],
    large: ['--random', 40_000],
    answer: 'eigenvalues',
    work: ({ order }) => Number(order) ** 2,
  }),
  grown('phylogeny', {
    usual: [species(260)],
    large: [species(420)],
    answer: 'maximal',
    work: ({ explored }) => Number(explored),
    prepare: () => [260, 420].forEach((count) => writeTextFile(species(count), evolvedSpecies(14, count, 7))),
  }),
  grown('pipe', {
    usual: ['--items', 20_000, '--work', 5000],
    large: ['--items', 200_000, '--work', 5000],
    answer: 'checksum',
    work: ({ items }) => Number(items),
    otherwise: ['-n', 2, '--capacity', 1000],
  }),
  grown('em3d', {
    usual: ['--nodes', 200_000, '--steps', MESH.steps],
    large: ['--nodes', 2e6, '--steps', MESH.steps],
    answer: 'checksum',
    work: ({ edges }) => Number(edges),
  }),
  comparison({
    name: 'growth-em3d-plain',
    rounds: 3,
    contenders: {
      usual: plainEm3d(200_000),
      large: plainEm3d(2e6),
      ours: application(['em3d', '--nodes', 200_000, '--steps', MESH.steps], ({ checksum }) => checksum),
    },
    check: ({ usual, ours }) => deepStrictEqual(usual, ours),
    rows: (time) => [{ what: 'time of typed arrays on one thread', value: time('large') / time('usual') }],
  }),
  grown('sssp', graph('farthest')),
  grown('components', graph('largest')),
];
