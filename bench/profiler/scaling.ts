// How well `mprof scale` predicts, and what it predicts for the bundled programs.
import { deepStrictEqual } from 'node:assert';
import { Command } from 'commander';
import { loadApplications } from '../../dist/apps/applications.js';
import { locate, prepare } from '../../dist/lib/loading/program.js';
import { evolvedSpecies, randomLogic } from '../../dist/profiler/calibration/inputs.js';
import { words } from '../examples/inputs.js';
import { type Comparison, comparison, type Sample } from '../harness/comparison.js';
import { output, pathOf } from '../harness/contenders.js';
import { input } from '../harness/input.js';
import { dataFile, missingData } from '../harness/native.js';
import { MULTIPOL } from '../harness/processes.js';

const MPROF = pathOf('../../dist/profiler/mprof.js');
const ONE_CORE = ['taskset', '-c', '0'];
const near = (name: string): string => pathOf(name, import.meta.url);

const logic = input('logic.bench', () => randomLogic(800, 7));
const species = input('species.fasta', () => evolvedSpecies(14, 420, 7));

interface Predicted {
  readonly ranks: number;
  readonly seconds: number;
  readonly speedUp: number;
  readonly limit: { readonly kind: string; readonly line: number; readonly seconds: number };
}

/** The first word of a target is a file or an application. */
async function scale(target: string[], flags: string[], launcher: string[] = []): Promise<Predicted[]> {
  const [command, ...args] = [...launcher, process.execPath, MPROF, 'scale', ...target, ...flags, '--json'];
  return (JSON.parse(await output(command, args)) as { runs: Predicted[] }).runs;
}

async function programOf([first, ...args]: string[]): Promise<string[]> {
  const application = (await loadApplications()).find(({ name }) => name === first);
  if (application === undefined) return [JSON.stringify(await prepare(locate(first))), ...args];
  const command = new Command();
  application.configure(command);
  return [{ url: application.program.href }, application.input(command.parse(args, { from: 'user' }))].map(
    (part) => JSON.stringify(part),
  );
}

/** The longest of the times that a command prints. */
async function longestOf(words: string[], launcher: string[] = []): Promise<Sample> {
  const [command, ...args] = [...launcher, process.execPath, ...words];
  const times = (await output(command, args)).matchAll(/^took (.*)$/gm);
  return { seconds: Math.max(...[...times].map(([, time]) => Number(time))), answer: undefined };
}

const TIMED = near('./timed-main.js');
const measured = (target: string[], ranks: number, launcher?: string[]) => async (): Promise<Sample> =>
  longestOf([MULTIPOL, 'run', TIMED, '-n', String(ranks), ...(await programOf(target))], launcher);
const sideBySide = (target: string[]) => async (): Promise<Sample> =>
  longestOf([near('./side-by-side.js'), TIMED, ...(await programOf(target))]);

/** Makes the inputs, and has the packets priced while there are two cores to do it on. */
async function prepareAll(): Promise<void> {
  for (const { make } of [words, logic, species]) make();
  await scale(['tripuzzle', '--size', '4'], ['-n', '2']);
}

const CHECKED = {
  tripuzzle: ['tripuzzle', '--hole', '3,2'],
  eigenvalue: ['eigenvalue', '--random', '12000'],
  cswec: ['cswec', logic.path, '--random', '100'],
  'word-count': [near('../../examples/word-count.ts'), words.path],
  pagerank: ['pagerank', '--kronecker', '19'],
  uts: [near('./models.ts'), 'uts', 'T1'],
  'uts-fine': [near('./models.ts'), 'uts-fine', 'T1'],
  phold: [near('./models.ts'), 'phold', '1e6', '30'],
  pipe: ['pipe', '--items', '100000', '--work', '10000'],
};

/** Two ranks that run at once share caches and memory, which the prediction does not see. Two runs on one rank in one process show what that costs. */
const accuracy = ([name, target]: [string, string[]]): Comparison =>
  comparison({
    name: `scale-check-${name}`,
    prepare: prepareAll,
    contenders: {
      predicted: async () => ({
        ...(await scale(target, ['-n', '2'], ONE_CORE))[0],
        answer: undefined,
      }),
      two: measured(target, 2),
      // With a second core, V8 would free memory from there, which can slow one rank as much as a neighbour does.
      one: measured(target, 1, ONE_CORE),
      twice: sideBySide(target),
    },
    rows: (time) => {
      const ratio = time('predicted') / time('two');
      const allowed = ratio * Math.max(1, time('twice') / time('one'));
      // The truth may lie anywhere between no competition and that of two whole runs.
      const error = Math.max(0, ratio - 1, 1 - allowed);
      return [
        { what: 'two ranks, measured', value: time('two'), unit: 's' },
        { what: 'predicted on one core, over that', value: ratio },
        { what: 'the ceiling', value: (2 * time('one')) / time('twice') },
        { what: 'the error, allowing for the ceiling', value: 100 * error, unit: '%', atMost: 15 },
      ];
    },
  });

/** Each fault of planted.ts: the line that it is on, its flags, and the seconds that it costs on 32 ranks. */
const PLANTED = {
  serial: { line: 14, flags: [], seconds: (31 / 32) * 0.5 },
  'hot key': { line: 22, flags: [], seconds: (31 / 32) * 1 },
  // A collective of 32 ranks goes up two levels of a tree, and down again.
  latency: { line: 30, flags: ['--latency', '1e-3'], seconds: 300 * 4 * 1e-3 },
};

const planted = comparison({
  name: 'scale-planted',
  rounds: 3,
  contenders: Object.fromEntries(
    Object.entries(PLANTED).map(([fault, { flags }]) => [
      fault,
      async (): Promise<Sample> => {
        const [{ limit }] = await scale([near('./planted.ts'), fault], ['-n', '32', ...flags]);
        return { seconds: limit.seconds, answer: [limit.kind, limit.line] };
      },
    ]),
  ),
  check(answers) {
    for (const [fault, { line }] of Object.entries(PLANTED)) deepStrictEqual(answers[fault], [fault, line]);
  },
  rows: (time) =>
    Object.entries(PLANTED).map(([fault, { seconds }]) => ({
      what: `the error of what it costs: ${fault}`,
      value: 100 * Math.abs(time(fault) / seconds - 1),
      unit: '%',
      atMost: 15,
    })),
});

const c2670 = dataFile('circuits/c2670.bench');

/** Each takes about ten seconds on one rank, or less. */
const SHORT = {
  tripuzzle: ['tripuzzle'],
  eigenvalue: ['eigenvalue', '--random', '45000'],
  cswec: ['cswec', c2670, '--random', '500'],
  pagerank: ['pagerank', '--kronecker', '21'],
  bfs: ['bfs', '--kronecker', '21'],
  components: ['components', '--kronecker', '21'],
  uts: [near('./models.ts'), 'uts', 'T1'],
  phold: [near('./models.ts'), 'phold', '1e6', '200'],
};

/** These take up to a minute or so, of which V8's compiling on every rank is a smaller share. */
const LONG = {
  cswec: ['cswec', c2670, '--random', '3000'],
  pagerank: ['pagerank', '--kronecker', '21', '--rounds', '200'],
  bfs: ['bfs', '--kronecker', '23'],
  components: ['components', '--kronecker', '23'],
  uts: [near('./models.ts'), 'uts-fine', 'T1L'],
  phold: [near('./models.ts'), 'phold', '8e6', '100'],
};

/** The dissertation's speed-ups on 32 processors (Figure 5.11). The other programs should reach 20. */
const TARGETS: Record<string, number> = { tripuzzle: 22, eigenvalue: 14.6, phylogeny: 9.7, cswec: 26.8 };

const prediction =
  (suffix: string, counts: number[]) =>
  ([name, target]: [string, string[]]): Comparison =>
    comparison({
      name: `scale-${name}${suffix}`,
      rounds: 1,
      ...(name === 'cswec' && { obstacle: missingData }),
      prepare: prepareAll,
      contenders: {
        async predicted() {
          const runs = await scale(target, ['-n', counts.join()]);
          const speedUps = Object.fromEntries(runs.map(({ ranks, speedUp }) => [ranks, speedUp]));
          const { limit, seconds } = runs[counts.indexOf(32)];
          const lost = limit.seconds / seconds;
          return { seconds: runs[0].seconds * runs[0].speedUp, answer: undefined, lost, ...speedUps };
        },
      },
      rows: (median) => [
        { what: 'one rank', value: median('predicted'), unit: 's' },
        ...counts.map((ranks) => ({
          what: `the predicted speed-up on ${ranks}`,
          value: median('predicted', String(ranks)),
          ...(ranks === 32 && { atLeast: TARGETS[name] ?? 20 }),
        })),
        {
          what: 'what the costliest limit takes of the time on 32',
          value: 100 * median('predicted', 'lost'),
          unit: '%',
        },
      ],
    });

/** A 32nd of the work of the short runs. Tripuzzle's first ten jumps expand 503,000 of its 15.95 million boards. */
const SHARES: Partial<typeof SHORT> = {
  tripuzzle: [near('./models.ts'), 'tripuzzle', '10'],
  cswec: ['cswec', c2670, '--random', '16'],
  pagerank: ['pagerank', '--kronecker', '16'],
  bfs: ['bfs', '--kronecker', '16'],
  components: ['components', '--kronecker', '16'],
  phold: [near('./models.ts'), 'phold', '31250', '200'],
};

/** What 32 ranks would gain if they never had to communicate. It is measured, and counts what V8 needs to compile the code on each. */
const alone = ([name, share]: [string, string[]]): Comparison =>
  comparison({
    name: `scale-alone-${name}`,
    rounds: 3,
    ...(name === 'cswec' && { obstacle: missingData }),
    contenders: {
      whole: measured(SHORT[name as keyof typeof SHORT], 1),
      share: measured(share, 1, ONE_CORE),
    },
    rows: (time) => [
      { what: 'one rank on one core, with a 32nd of the work', value: time('share'), unit: 's' },
      { what: 'the whole over that', value: time('whole') / time('share') },
    ],
  });

export const scaling = [
  ...Object.entries(CHECKED).map(accuracy),
  planted,
  ...Object.entries(SHORT).map(prediction('', [8, 32, 128])),
  // Its work grows with the ranks, so that 128 would take too long to predict.
  prediction('', [8, 32])(['phylogeny', ['phylogeny', species.path]]),
  ...Object.entries(SHARES).map(alone),
  ...Object.entries(LONG).map(prediction('-long', [32])),
];
