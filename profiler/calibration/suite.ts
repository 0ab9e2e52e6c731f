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

/** Sizes are such that a run takes a tenth of a second or two. */
const EXERCISES = [
  [
    'threads 1e5 2e4 0 200',
    'threads 4e6 0 0 0',
    'threads 0 2e5 0 0',
    'threads 0 0 0 1e4',
    'threads 2e6 1e5 0 2e3',
    'calls 3e4',
    'threads 0 0 3e4 0',
    'threads 1e6 0 2e4 0',
  ],
  [
    'messages 2e6 1024 4096 0',
    'messages 6e6 1024 8192 0',
    'messages 1e6 1 8192 0',
    'messages 2e5 1 1 0',
    'messages 1e6 4 16 0',
    'messages 0 1 1 1.5e8',
    'messages 2e6 64 256 5e7',
  ],
  [
    'table 5e5 1e3 0 0',
    'table 2e6 1e3 0 0',
    'table 1.5e6 1e5 0 0',
    'table 1e6 2e6 0 0',
    'table 3e6 1e6 0 0',
    'table 5e6 3e6 0 0',
    'table 0 1 6e5 0',
    'table 1e5 1e4 2e5 1e5',
    'table 1e4 1e4 0 3e5',
  ],
  ['tasks 5e5 0 0', 'tasks 3e6 0 0', 'tasks 1e6 1 0', 'tasks 1e6 0 1', 'tasks 3e5 1 1'],
];

const APPLICATIONS = {
  tripuzzle: [
    '--size 6 --hole 1,1',
    '--size 6 --hole 2,1',
    '--size 6 --hole 3,1',
    '--size 6 --hole 3,2',
    '--size 6 --hole 4,2',
  ],
  eigenvalue: ['--random 1200', '--random 2000', '--random 2800', '--random 2400 --balance push'],
  phylogeny: [
    'few.fasta',
    'many.fasta',
    'long.fasta',
    'few.fasta --characters 1-40',
    'long.fasta --characters 1-90',
    'many.fasta --balance push',
  ],
  pipe: [
    '--items 3000 --work 5000',
    '--items 2000 --work 40000',
    '--items 60000 --work 0 --capacity 1000',
    '--items 20000 --work 2000 --batch 10',
  ],
  cswec: [
    'small.bench --random 20',
    'large.bench --random 2',
    'small.bench --random 80',
    'large.bench --random 20',
    'small.bench --random 40 --capacity 8',
  ],
  em3d: [
    '--nodes 10000 --steps 50',
    '--nodes 40000 --steps 10',
    '--nodes 40000 --steps 300',
    '--nodes 60000 --degree 4 --steps 100 --remote 0.5',
    '--nodes 80000 --steps 100',
  ],
  bfs: ['--random 3e5', '--random 2e6', '--random 1e6'],
  components: ['--random 1e5', '--random 4e5'],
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
