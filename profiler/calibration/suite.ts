import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { applications } from '../../apps/applications.js';
import { showingProgress } from '../../apps/command/progress-bar.js';
import { writeLines } from '../../apps/command/write-file.js';
import type { LaunchOptions } from '../../lib/index.js';
import type { Run } from '../recording/profile.js';
import { record, type Subject } from '../recording/record.js';
import { evolvedSpecies, randomLogic } from './inputs.js';

/** A run takes a tenth of a second or two. Those of a launch differ as much as they can in what they spend it on. */
const EXERCISES = [
  [
    'threads 1e5 1e4 0 100',
    'threads 3e6 0 0 0',
    'threads 0 1e5 0 0',
    'threads 0 0 0 4e3',
    'calls 15e3',
    'threads 0 0 15e3 0',
    'threads 1e6 1e4 1e4 500',
  ],
  [
    'messages 1e6 1024 4096 0',
    'messages 4e6 1024 8192 0',
    'messages 6e5 1 8192 0',
    'messages 15e4 1 1 0',
    'messages 1e6 4 16 0',
    'messages 0 1 1 6e7',
  ],
  [
    'table 2e5 1e3 0 0',
    'table 2e6 1e3 0 0',
    'table 15e5 1e5 0 0',
    'table 5e5 2e6 0 0',
    'table 5e6 1e6 0 0',
    'table 0 1 5e5 0',
    'table 1e5 1e4 2e5 5e4',
    'table 1e4 1e4 0 15e4',
  ],
  [
    'array 3e4 1e5 1e7',
    'array 8e5 0 0',
    'array 0 15e5 0',
    'array 0 0 15e7',
    'signals 2e4 0',
    'signals 0 2e5',
  ],
  ['tasks 2e5 0 0', 'tasks 2e6 0 0', 'tasks 5e5 1 0', 'tasks 6e5 0 1', 'tasks 15e4 1 1'],
];

const APPLICATIONS = {
  tripuzzle: ['--size 5', '--size 6 --hole 1,1', '--size 6 --hole 2,1', '--size 6 --hole 3,2'],
  eigenvalue: ['--random 800', '--random 2000', '--random 4000', '--random 3000'],
  phylogeny: [
    'many.fasta',
    'few.fasta',
    'long.fasta',
    'long.fasta --characters 1-110',
    'many.fasta --characters 1-70',
  ],
  pipe: [
    '--items 2000 --work 0 --capacity 100',
    '--items 2000 --work 40000 --capacity 200',
    '--items 30000 --work 0 --capacity 1000',
    '--items 8000 --work 5000 --capacity 400',
  ],
  cswec: [
    'small.bench --random 40',
    'large.bench --random 2',
    'small.bench --random 100',
    'large.bench --random 30',
    'small.bench --random 20 --tolerance 0.001',
  ],
  em3d: [
    '--nodes 10000 --steps 20',
    '--nodes 30000 --steps 0',
    '--nodes 30000 --steps 500 --remote 0',
    '--nodes 10000 --degree 4 --steps 600 --remote 1',
    '--nodes 20000 --steps 400',
  ],
  bfs: ['--random 1e5', '--random 15e5', '--random 6e5'],
  components: ['--random 1e5', '--random 2e5'],
};

const FILES = {
  'few.fasta': () => evolvedSpecies(10, 70, 1),
  'many.fasta': () => evolvedSpecies(16, 90, 2),
  'long.fasta': () => evolvedSpecies(13, 130, 3),
  'small.bench': () => randomLogic(80, 1),
  'large.bench': () => randomLogic(400, 2),
};

function subjects(folder: string): Subject[] {
  const exercises = EXERCISES.map((labels) => ({
    program: new URL('./exercises.js', import.meta.url),
    runs: labels.map((label) => ({ label, args: label.split(' ') })),
  }));
  const bundled = applications.flatMap((application) => {
    const lines = (APPLICATIONS as Record<string, string[] | undefined>)[application.name] ?? [];
    const runs = lines.map((line) => {
      const command = new Command();
      application.configure(command);
      command.parse(
        line.split(' ').map((word) => (word in FILES ? join(folder, word) : word)),
        { from: 'user' },
      );
      return { label: `${application.name} ${line}`, args: [JSON.stringify(application.input(command))] };
    });
    return runs.length > 0 ? { program: application.program, runs } : [];
  });
  return [...exercises, ...bundled];
}

/** Runs the suite on two ranks, and tells `each` of every run as soon as it has one. */
export async function runSuite(options: LaunchOptions, each: (run: Run) => void = () => {}): Promise<Run[]> {
  const folder = mkdtempSync(join(tmpdir(), 'mprof-'));
  try {
    for (const [name, lines] of Object.entries(FILES)) writeLines(join(folder, name), lines());
    const all = subjects(folder);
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
