import { writeTextFile } from '../io/text/write-file.js';
import { type Line, TextFile } from '../io/text/text-file.js';
import { mismatch } from './file-kinds.js';
import type { Run } from './recording/profile.js';
import { parseStored, PLATFORM, type Shape } from './shapes.js';

const FORMAT = 'mprof run';
const VERSION = 1;

const LATENCIES: Shape = { '*': { seconds: 'number', by: { '*': 'number' } } };
const ACCOUNT: Shape = {
  module: 'string',
  instance: 'string',
  statistics: { '*': 'number' },
  terms: [{ name: 'string', category: 'string', count: 'number' }],
};
const NAMED = { name: 'string', file: 'string', line: 'number' } as const;
const STEP: Shape = { ...NAMED, kind: 'string', seconds: 'number' };
const numbers = (names: string): Record<string, Shape> =>
  Object.fromEntries(names.split(' ').map((name) => [name, 'number']));
const EXPLANATION: Shape = {
  origins: numbers('program library gc idle other'),
  functions: [{ ...NAMED, ...numbers('self total') }],
  library: [{ module: 'string', category: 'string', seconds: 'number' }],
  handlers: [{ category: 'string', seconds: 'number' }],
  path: [STEP],
  savings: [{ ...NAMED, ...numbers('onPath seconds') }],
  waits: [
    {
      category: 'string',
      operation: 'string',
      file: 'string',
      blame: ['number'],
      culprit: STEP,
      ...numbers('line seconds count overlapping pauses serving'),
    },
  ],
  hotKeys: [{ table: 'string', key: 'string', cure: 'string', ...numbers('count total rank') }],
  'charges?': [
    { part: 'string', subject: NAMED, caller: NAMED, codec: 'string', ...numbers('seconds inCodec') },
  ],
  'crowdedTables?': [{ table: 'string', ...numbers('rank count total') }],
  'allocator?': NAMED,
  ...numbers('starved aggregation'),
  pictures: {
    lanes: [{ rank: 'number', slices: 'string' }],
    path: ['number'],
    flame: [{ ...STEP, depth: 'number' }],
    'stretches?': {
      steps: [{ ...NAMED, kind: 'string' }],
      stacks: [['number']],
      work: [['number']],
      path: [['number']],
    },
    traffic: [['number']],
  },
};
const RUN: Shape = {
  label: 'string',
  date: 'string',
  platform: PLATFORM,
  'explanation?': EXPLANATION,
  'failure?': 'string',
  ranks: [
    {
      seconds: 'number',
      idle: 'number',
      'reference?': 'number',
      accounts: [ACCOUNT],
      observed: LATENCIES,
      critical: LATENCIES,
      fiberLengths: ['number'],
      messageSizes: ['number'],
      packetSizes: ['number'],
    },
  ],
};

/** Refuses to add to a file that is something else. One that does not exist is fine. */
export function checkDatabase(path: string): void {
  const file = new TextFile(path, 'stored');
  if (file.obstacle() === 'there is no such file') return;
  const start = `{"format":"${FORMAT}"`;
  for (const line of file.lines()) {
    if (line.text.startsWith(start)) break;
    // Only writes that were cut short may come before the first run.
    if (!start.startsWith(line.text))
      file.fail(
        line,
        mismatch(path, 'profile database') ??
          'a run is added only where each is on one line, as mprof writes them',
      );
  }
  if (file.isUtf16) file.fail(undefined, 'a run cannot be added to UTF-16: save the file as UTF-8');
}

/** A database only ever grows. Each run starts on a new line, so a write that was cut short harms only itself. */
export function appendRun(path: string, run: Run): void {
  writeTextFile(path, ['', JSON.stringify({ format: FORMAT, version: VERSION, ...run })], 'a');
}

/** A damaged line is left out, with a warning. */
export function readDatabase(path: string, warn: (text: string) => void = console.error): Run[] {
  const file = new TextFile(path, 'stored');
  const runs: Run[] = [];
  const faults: { line: Line; cause: string }[] = [];
  for (const line of file.lines()) {
    let run = parseStored<Run>(line.text, FORMAT, VERSION, RUN);
    if (typeof run !== 'string' && !(run.ranks.length > 0 && run.ranks.every(({ seconds }) => seconds > 0)))
      run = 'it has no measured time';
    if (typeof run === 'string') faults.push({ line, cause: run });
    else runs.push(run);
  }
  if (runs.length === 0) {
    if (faults.length === 0) file.fail(undefined, 'there is no run in the file');
    const [{ line, cause }] = faults;
    const other = mismatch(path, 'profile database');
    file.fail(other ? undefined : line, other ?? `there is no run in the file: ${cause}`);
  }
  for (const { line, cause } of faults) warn(file.warning(line, `this line is left out: ${cause}`));
  return runs;
}
