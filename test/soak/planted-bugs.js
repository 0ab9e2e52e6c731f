import assert from 'node:assert/strict';
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { joinModules } from '../../scripts/join.js';
import { root, vitest } from './vitest.js';

const SYNC = 'test/lib/sync.test.js';
const LOGS = 'test/structures/hash-table-logs.test.js';
const MESSAGES = 'test/lib/messages.test.js';

/** Each is what goes wrong, a compiled file, a piece of it, what replaces that, and the tests that must then fail. */
const BUGS = [
  [
    'termination: one balanced wave is believed',
    'lib/termination/waves.js',
    'totals[0] === finished',
    'totals[0] === totals[1]',
    SYNC,
  ],
  [
    'termination: what a handler sends during a sync is left to the next',
    'lib/ledgers/ledger.js',
    'this.running[this.oldBucket] > 0',
    'false',
    SYNC,
  ],
  [
    'termination: a rank counts as idle while a task runs',
    'structures/task-stealer/task-stealer.js',
    '--this.running === 0 && this.pool.size === 0',
    '(--this.running, this.pool.size === 0)',
    'test/structures/task-stealer.test.js',
  ],
  [
    'flow control: a rank never asks its senders to pause',
    'lib/messages/flow.js',
    'this.paused.add(rank);',
    '',
    MESSAGES,
  ],
  [
    'flow control: the end of a pause is not told',
    'lib/messages/flow.js',
    'of paused)\n            this.needs.tell(rank);',
    'of paused);',
    MESSAGES,
  ],
  [
    'flow control: a frame overtakes the backlog',
    'lib/messages/sender.js',
    '(wasBlocked && !this.retry(box))',
    'false',
    MESSAGES,
  ],
  ['snapshot: messages get past a freeze', 'lib/messages/held.js', 'accounts.isFrozen(tags)', 'false', SYNC],
  [
    'snapshot: a local mutator ignores a freeze',
    'lib/objects/snapshot.js',
    'const { ledger, frozen } = this;',
    'const { ledger } = this, frozen = false;',
    SYNC,
  ],
  [
    'snapshot: a message from beyond a sync is handled within it',
    'lib/messages/held.js',
    'accounts.isAhead(tags)',
    'false',
    SYNC,
  ],
  [
    'table: a lookup passes the inserts that are logged',
    'structures/hash-table/part.js',
    'this.logged?.settle(hash);',
    '',
    LOGS,
  ],
  [
    'table: a delete passes the inserts that are logged',
    'structures/hash-table/applying/deletes.js',
    'part.logged?.settle();',
    '',
    LOGS,
  ],
  [
    'table: an operation passes one on its key in a later stage',
    'structures/hash-table/sending/interleaving.js',
    '> this.base + this.place)',
    '> Infinity)',
    'test/structures/hash-table-turns.test.js',
  ],
  [
    'rounds: a message counts for the round of its receiver',
    'structures/batches/rounds.js',
    'receive(reader, from, ended[from] % OPEN_ROUNDS)',
    'receive(reader, from, this.current)',
    'test/structures/graph-values.test.js',
  ],
];

/** Gives the name of the first test that fails, if one does. */
function firstFailure(copy, files) {
  const report = join(copy, 'report.json');
  rmSync(report, { force: true });
  vitest(
    copy,
    [...files, '--bail=1', '--reporter=json', `--outputFile=${report}`],
    { SHRINK: 'no', RUNS: 60 },
    { timeout: 600_000 },
  );
  const results = JSON.parse(readFileSync(report, 'utf8')).testResults.flatMap(
    (file) => file.assertionResults,
  );
  assert(results.length > 0, `no test of ${files} ran`);
  return results.find(({ status }) => status === 'failed')?.fullName;
}

/** Plants bugs in a copy of the compiled library, one at a time, and demands that the ordinary tests catch each. */
export async function plantedBugs() {
  const copy = mkdtempSync(join(tmpdir(), 'multipol-planted-'));
  try {
    for (const name of ['dist', 'test', 'package.json', 'vitest.config.js'])
      cpSync(join(root, name), join(copy, name), { recursive: true });
    symlinkSync(join(root, 'node_modules'), join(copy, 'node_modules'));
    assert.equal(firstFailure(copy, [...new Set(BUGS.map((bug) => bug.at(-1)))]), undefined);

    const missed = [];
    for (const [bug, file, right, wrong, tests] of BUGS) {
      const path = join(copy, 'dist', file);
      const source = readFileSync(path, 'utf8');
      assert.equal(source.split(right).length, 2, `${file} must have '${right}' once`);
      writeFileSync(path, source.replace(right, wrong));
      await joinModules(join(copy, 'dist'));
      const failure = firstFailure(copy, [tests]);
      writeFileSync(path, source);
      console.log(`${bug}\n  ${failure ? `caught by: ${failure}` : 'MISSED'}`);
      if (failure === undefined) missed.push(bug);
    }
    assert.deepEqual(missed, [], 'the tests missed a planted bug');
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
}
