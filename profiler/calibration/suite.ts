import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { loadApplications } from '../../apps/applications.js';
import { showingProgress } from '../../tools/command/progress-bar.js';
import { writeTextFile } from '../../io/text/write-file.js';
import type { LaunchOptions } from 'multipol';
import type { Run } from '../recording/profile.js';
import { record, type Subject } from '../recording/record.js';
import { evolvedSpecies, randomLogic } from './inputs.js';

const applications = await loadApplications();

/**
 * A run takes a tenth of a second or two. Those of a module differ as much as they can in what they spend it on, and each term has at least two
 * runs in which it is large. They are launched a few at a time, so that some show V8's warm-up and the others the steady costs.
 */
const EXERCISES: [modules: string[], runs: string[], perLaunch?: number][] = [
  [
    ['runtime'],
    [
      ...[
        'messages 2e6 1024 8192 0',
        'messages 3e6 1024 8192 0',
        'messages 2e5 1 8192 0',
        'messages 0 1 1 4e7',
        'loop 2e5',
      ],
      ...[
        'threads 1e5 3e3 1e3 100',
        'threads 15e5 0 0 0',
        'threads 0 0 4e3 0',
        'threads 0 15e3 0 0',
        'loop 2e5',
      ],
      ...['calls 2e3 0', 'calls 4e3 0', 'calls 500 100', 'threads 0 0 0 600', 'threads 3e6 0 0 0'],
      ...[
        'messages 1e4 1 1 1e7',
        'messages 5e4 1 1 0',
        'threads 5e5 5e3 2e3 200',
        'calls 300 200',
        'loop 1e5',
      ],
    ],
    5,
  ],
  [['runtime'], ['mixed 100 100 1', 'mixed 800 200 4'], 1],
  [
    ['HashTable'],
    [
      'table 1e6 1e5 2e5 2e5',
      'table 5e4 1e3 0 0',
      'table 3e6 1e3 0 0',
      'table 3e6 1e6 0 0',
      'table 0 1 1e6 5e4',
      'table 1e4 1e4 0 3e5',
      'texts 5e5 5e5',
      'strings 6e5 2e5 4',
      'strings 4e5 5e4 40',
      'table 8e6 6e5 0 0',
      'visits 5e5',
      'table 5e6 4e6 0 0',
      'table 6e6 3e4 0 0',
      'table 0 1 0 2e5',
      'strings 6e5 1e3 4',
    ],
    5,
  ],
  [['Multimap'], ['groups 2e6 1e3 1', 'groups 2e5 1e3 1', 'groups 5e5 1e5 40', 'groups 1e6 1e5 8']],
  [
    ['GlobalArray'],
    ['array 2e5 2e5 1e7', 'array 1e4 1e4 1e6', 'array 6e5 0 5e7', 'array 0 1e6 1e8', 'array 4e5 1e6 0'],
  ],
  [
    ['RemoteQueue', 'Semaphore'],
    ['signals 2e4 2e4', 'signals 5e3 15e4', 'signals 1e4 8e4'],
  ],
  [
    ['TaskStealer'],
    ['tasks 3e5 0 0', 'tasks 2e4 0 0', 'tasks 2e6 0 0', 'tasks 4e5 1 0', 'tasks 6e5 0 1', 'tasks 15e4 1 1'],
  ],
  [
    ['forkJoin', 'parallelFor'],
    [
      'searches 3e5 2 1e7 1',
      'searches 1e6 2 0 1',
      'searches 3e5 3e5 1e6 1',
      'searches 1e6 30 3e7 1',
      'searches 1 1 1e3 60',
      'searches 6e5 6e5 1e7 1',
      'searches 1e5 1e5 1e5 5',
    ],
  ],
  [
    ['EventSimulation'],
    ['windows 2e5 5', 'windows 20 2e4', 'windows 2e4 150', 'windows 200 6e3', 'windows 5e4 10'],
  ],
  [
    ['EventGraph'],
    [
      'events 3e5 1 8192 0',
      'events 2e6 0 8192 0',
      'events 2e4 1 50 4',
      'events 1e5 1 1000 2',
      'events 1e4 1 200 1000',
      'events 2e4 1 100 300',
      'events 1e4 1 10 0',
      'events 8e5 1 8192 0',
      'events 6e4 1 1000 2',
      'events 1e5 0 1000 2',
    ],
    2,
  ],
  [
    ['Graph', 'VertexValues', 'DisjointSets'],
    [
      'graph 5e4 5e5 2 2 1',
      'graph 1e6 1e5 0 20 0',
      'graph 1e4 2e6 0 0 0',
      'graph 5e4 3e5 10 0 0',
      'graph 1e4 3e5 0 0 10',
      'graph 5e5 5e5 0 0 1',
    ],
  ],
  [
    ['io', 'sort'],
    [
      'files 2e5 10 2e4',
      'files 2e5 10 0',
      'files 2e4 400 2e4',
      'files 1e3 10 1e5',
      'files 1e5 30 0 1',
      'keys 2e5 0',
      'keys 0 1e6',
    ],
  ],
  [['Tripuzzle'], ['jumps 7', 'jumps 11', 'jumps 9', 'jumps 12'], 1],
];

/** The modules that each application's runs are for. */
const APPLICATION_MODULES: Record<keyof typeof APPLICATIONS, string[]> = {
  eigenvalue: ['Eigenvalue'],
  phylogeny: ['Phylogeny'],
  pipe: ['Pipe'],
  cswec: ['CSWEC'],
  em3d: ['EM3D', 'BipartiteGraph'],
  bfs: ['Graphs'],
  components: ['Graphs'],
};

/** All that the suite can calibrate. */
export const MODULES = [
  ...new Set([...EXERCISES.flatMap(([modules]) => modules), ...Object.values(APPLICATION_MODULES).flat()]),
];

/** Each of these has a launch of its own, as a user's run does. */
const APPLICATIONS = {
  eigenvalue: ['--random 4000', '--random 7000', '--random 2500', '--random 5000'],
  phylogeny: ['long.fasta', 'many.fasta', 'long.fasta --characters 1-220', 'long.fasta --characters 10-270'],
  pipe: [
    '--items 1000 --work 0 --capacity 100',
    '--items 3000 --work 100000 --capacity 200',
    '--items 60000 --work 0 --capacity 1000',
    '--items 20000 --work 8000 --capacity 400',
    '--items 10000 --work 0 --capacity 200',
  ],
  cswec: [
    'large.bench --random 40',
    'small.bench --random 20',
    'large.bench --random 2',
    'small.bench --random 400',
  ],
  em3d: [
    '--nodes 10000 --steps 200',
    '--nodes 3000 --steps 0',
    '--nodes 20000 --steps 0',
    '--nodes 20000 --steps 300 --remote 0',
    '--nodes 10000 --degree 4 --steps 500 --remote 1',
    '--nodes 20000 --steps 700',
  ],
  bfs: ['--random 1e5', '--random 1e6', '--random 6e5'],
  components: ['--random 1e5', '--random 15e4'],
};

const FILES = {
  'many.fasta': () => evolvedSpecies(16, 90, 2),
  'long.fasta': () => evolvedSpecies(13, 270, 3),
  'small.bench': () => randomLogic(80, 1),
  'large.bench': () => randomLogic(400, 2),
};

function subjects(folder: string, wanted: string[]): Subject[] {
  const isWanted = (modules: string[] = []): boolean => modules.some((module) => wanted.includes(module));
  const exercises = EXERCISES.filter(([modules]) => isWanted(modules)).flatMap(
    ([, labels, perLaunch = labels.length]) =>
      Array.from({ length: Math.ceil(labels.length / perLaunch) }, (_, launch) => ({
        program: new URL('./exercises.js', import.meta.url),
        runs: labels
          .slice(launch * perLaunch, (launch + 1) * perLaunch)
          .map((label) => ({ label, args: label.split(' ') })),
      })),
  );
  const bundled = applications.flatMap((application) => {
    const name = application.name as keyof typeof APPLICATIONS;
    const lines = isWanted(APPLICATION_MODULES[name]) ? APPLICATIONS[name] : [];
    const runs = lines.map((line) => {
      const command = new Command();
      application.configure(command);
      command.parse(
        line.split(' ').map((word) => (word in FILES ? join(folder, word) : word)),
        { from: 'user' },
      );
      return { label: `${application.name} ${line}`, args: [JSON.stringify(application.input(command))] };
    });
    return runs.map((run) => ({ program: application.program, runs: [run] }));
  });
  return [...exercises, ...bundled];
}

/** Runs the part of the suite that is for some modules on two ranks, and tells `each` of every run as soon as it has one. */
export async function runSuite(
  options: LaunchOptions,
  modules: string[],
  each: (run: Run) => void = () => {},
): Promise<Run[]> {
  const folder = mkdtempSync(join(tmpdir(), 'mprof-'));
  try {
    for (const [name, lines] of Object.entries(FILES)) writeTextFile(join(folder, name), lines());
    const all = subjects(folder, modules);
    const runs: Run[] = [];
    await showingProgress(async (show) => {
      for (const [i, subject] of all.entries()) {
        show({ fraction: i / all.length, note: `calibrating: ${subject.runs[0].label.split(' ')[0]}` });
        for (const { run } of await record(subject, options)) each(runs[runs.push(run) - 1]);
      }
    }, 'own');
    return runs;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
