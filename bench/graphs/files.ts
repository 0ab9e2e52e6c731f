// The graph commands from file to answer, as whole processes, against whole processes of one thread.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { hasMpi, LAUNCHERS } from '../../test/support/launchers.js';
import { type Comparison, comparison, type Sample } from '../harness/comparison.js';
import { pathOf } from '../harness/contenders.js';
import type { Input } from '../harness/input.js';
import { buildFile, compile, MULTIPOL, wholeProcess } from '../harness/processes.js';
import * as inputs from './inputs.js';

const PLAIN = buildFile('plain-graphs.mjs');

interface Printed {
  readonly seconds?: number;
  readonly [field: string]: unknown;
}

/** The parts of a command's JSON that its baseline has too. */
function answerOf({ levels, components, largest, cores, top }: Printed): unknown {
  return [
    levels,
    components,
    largest,
    cores,
    (top as { score: number }[] | undefined)?.[0].score.toPrecision(9),
  ];
}

const parsed = (args: string[]) => async (): Promise<Sample> => {
  const sample = await wholeProcess(args)();
  const printed = JSON.parse(sample.answer as string) as Printed;
  return { ...sample, answer: answerOf(printed), algorithm: printed.seconds };
};
const ours = (...args: string[]): (() => Promise<Sample>) => parsed([MULTIPOL, ...args, '-n', '2', '--json']);

function fromFile(
  name: string,
  command: string,
  input: Input,
  flags: string[] = [],
  atLeast?: number,
): Comparison {
  const args = [command, input.path, ...flags];
  return comparison({
    name,
    prepare: () => (input.make(), compile(pathOf('./plain.ts', import.meta.url), PLAIN)),
    contenders: { ours: ours(...args), plain: parsed([PLAIN, ...args]) },
    rows: (median) => [
      { what: 'from file to answer', value: median('ours'), unit: 's' },
      { what: 'against typed arrays', value: median('plain') / median('ours'), ...(atLeast && { atLeast }) },
      { what: 'memory over theirs', value: median('ours', 'megabytes') / median('plain', 'megabytes') },
      ...(input === inputs.grid
        ? [
            {
              what: 'the search alone',
              value: median('plain', 'algorithm') / median('ours', 'algorithm'),
              atLeast: 1,
            },
          ]
        : []),
    ],
  });
}

/** Each process prints its peak memory on stderr. */
const underMpi = (processes: number) => async (): Promise<Sample> => {
  const [launcher, ...flags] = Object.entries<string[]>(LAUNCHERS).find(([name]) => hasMpi(name))?.[1] ?? [];
  const node = [process.execPath, '--import', pathOf('../harness/peak-memory.js', import.meta.url)];
  const command = [...node, MULTIPOL, 'bfs', inputs.hub.path, '--undirected', '--json'];
  const { stdout, stderr } = await promisify(execFile)(launcher, [
    ...flags,
    '-np',
    String(processes),
    ...command,
  ]);
  const printed = JSON.parse(stdout) as Printed;
  const megabytes = Math.max(...stderr.trim().split('\n').map(Number));
  return { seconds: printed.seconds ?? NaN, answer: answerOf(printed), megabytes };
};
const PROCESSES = [1, 2, 4, 8];

export const graphFiles = [
  fromFile('graph-components', 'components', inputs.skewed),
  fromFile('graph-bfs', 'bfs', inputs.skewed),
  fromFile('graph-pagerank', 'pagerank', inputs.skewed),
  fromFile('graph-kcore', 'kcore', inputs.powerLaw, [], 1.4),
  fromFile('graph-grid', 'bfs', inputs.grid, ['--undirected']),

  comparison({
    name: 'graph-names',
    prepare: () => [inputs.skewed, inputs.skewedNames].forEach(({ make }) => make()),
    contenders: {
      names: ours('components', inputs.skewedNames.path),
      numbers: ours('components', inputs.skewed.path),
    },
    rows: (time) => [
      { what: 'time with names over that with numbers', value: time('names') / time('numbers') },
    ],
  }),

  comparison({
    name: 'graph-hub',
    rounds: 1,
    obstacle: () => (Object.keys(LAUNCHERS).some(hasMpi) ? undefined : 'it needs MPI'),
    prepare: inputs.hub.make,
    contenders: Object.fromEntries(PROCESSES.map((count) => [count, underMpi(count)])),
    rows: (median) =>
      PROCESSES.map((count) => ({
        what: `the largest of ${count} processes`,
        value: median(String(count), 'megabytes'),
        unit: 'MiB',
      })),
  }),
];
