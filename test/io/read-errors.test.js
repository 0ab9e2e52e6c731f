// What goes wrong in a read can be caught, or left out and reported.
import { renameSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { crc32, deflateRawSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { readChunks, readCsv, readJsonLines, readLines } from 'multipol/io';
import { simulate } from 'multipol/testing';
import { expect, test, vi } from 'vitest';
import { scratchFolder } from '../support/commands.js';
import { lenientOutcomeOf, outcomeOf } from '../support/reading.js';
import { range, schedules } from '../support/schedules.js';

const { write } = scratchFolder();
const GOOD = `a,b\n${`1,${'x'.repeat(200)}\n`.repeat(3000)}`;

test('an error in any kind of file can be caught, on any rank, and the run goes on', () => {
  const inputs = [
    write('row.csv', `${GOOD}3\n`),
    write('row.gz', gzipSync(GOOD.replace('\n', '\n3\n'))),
    write('late.gz', gzipSync(`${GOOD}3\n`)),
    write('cut.gz', gzipSync(GOOD).subarray(0, -20)),
    write('utf16', Buffer.from(`\ufeff${GOOD}3\n`, 'utf16le')),
  ];
  const [good, packed] = [write('good.csv', GOOD), write('good.gz', gzipSync(GOOD))];
  const warn = vi.spyOn(console, 'warn');
  return fc
    .assert(
      fc.asyncProperty(
        schedules(4),
        fc.constantFrom(...inputs),
        fc.subarray([good, packed]),
        fc.boolean(),
        async (schedule, bad, others, endsAtOnce) => {
          const main = async (rank) => {
            const failed = await readCsv(rank, [...others, bad], () => {}).then(
              () => 0,
              () => 1,
            );
            let rows = 0;
            if (!endsAtOnce) await readCsv(rank, packed, () => rows++);
            return [failed, endsAtOnce ? 3000 : await rank.allReduce(rows, 'sum')];
          };
          const results = await simulate(main, { ...schedule, channelBytes: undefined });
          expect([results.some(([failed]) => failed), results[0][1], warn.mock.calls]).toEqual([
            true,
            3000,
            [],
          ]);
        },
      ),
      { numRuns: 30 },
    )
    .finally(() => warn.mockRestore());
});

const latin = (text) => Buffer.from(text, 'latin1');
const MIXED = 'Zo\xc3\xab \xff';
const readFastq = (rank, paths, each, options) =>
  readChunks(rank, paths, (bytes) => `${Buffer.from(bytes)}`.match(/@r\n.*\n\+\n.*\n/g).forEach(each), {
    ...options,
    records: 'fastq',
  });

test.each([
  ['lines', readLines, '', 'ok\n', `${MIXED}\n`, 'only partly UTF-8'],
  ['JSON', readJsonLines, '', '[1]\n', '[1\n', 'the line is not JSON'],
  ['CSV', readCsv, 'a,b\n', '1,"\n"\n', '1,"2\n",3\n', 'the row has 3 cell(s)'],
  ['CSV in two encodings', readCsv, 'a,b\n', '1,"\n"\n', `1,"\n${MIXED}\n"\n`, 'only partly UTF-8'],
  ['FASTQ', readFastq, '', '@r\nAC\n+\n@@\n', '@r\nAC\n+\n@\n', '1 qualities for 2 bases'],
])(
  'onBadRecord gets each bad record of %s, and the others are read',
  async (_, read, header, good, bad, message) => {
    const lines = (text) => text.split('\n').length - 1;
    const text = latin(header + (good.repeat(20_000) + bad).repeat(3) + good);
    for (const file of [write('plain', text), write('gzip', gzipSync(text))]) {
      const got = await lenientOutcomeOf(read, file, {}, { ranks: 3 });
      expect([got.error, got.rows.length]).toEqual([undefined, 60_001]);
      expect(got.bad).toEqual(
        range(3).map((i) => ({
          file,
          line: 1 + lines(header) + 20_000 * lines(good) * (i + 1) + lines(bad) * i,
          text: bad.slice(0, -1).replace(MIXED, 'ZoÃ« ÿ'),
          message: expect.stringContaining(message),
        })),
      );
    }
  },
);

test('onBadRecord is not given a quote that would swallow the rest of the file', async () =>
  expect(await lenientOutcomeOf(readCsv, write('open', 'a,b\n1,2\n3,"4\n5,6\n'))).toMatchObject({
    error: expect.stringContaining(':3: a quoted cell never ends'),
    bad: [],
  }));

function bgzfMember(text) {
  const body = deflateRawSync(text);
  const member = Buffer.concat([
    Buffer.from('1f8b08040000000000ff060042430200', 'hex'),
    Buffer.alloc(2),
    body,
    Buffer.alloc(8),
  ]);
  member.writeUInt16LE(member.length - 1, 16);
  member.writeUInt32LE(crc32(text), member.length - 8);
  member.writeUInt32LE(text.length, member.length - 4);
  return member;
}

test.each([
  ['zeros between members', [gzipSync('1\n2'), Buffer.alloc(9), gzipSync('0\n')], { rows: ['1', '20'] }],
  ['whole BGZF', [bgzfMember('1\n2'), bgzfMember('0\n'), bgzfMember('')], { rows: ['1', '20'] }],
  [
    'BGZF that is cut between members',
    [bgzfMember('1\n2')],
    { rows: [], error: expect.stringContaining('cut short') },
  ],
  ['a stray return', [Buffer.from('1%\r9%\r\ntwo\r\n')], { rows: ['1%\r9%', 'two'] }],
  ['returns, and one with a line feed', [Buffer.from('1\r2\r3\r\n4\r')], { rows: ['1', '2', '3', '4'] }],
])('a file with %s is read whole, or not at all', async (_, parts, outcome) =>
  expect(await outcomeOf(readLines, write('file', Buffer.concat(parts)))).toMatchObject(outcome),
);

test.each([String, gzipSync])('a file that is replaced during a read is an error (%#)', async (save) => {
  const paths = [write('first', 'a\n'), write('second', save('100\n200\n'))];
  const replace = (line) => line === 'a' && renameSync(write('new', save('111\n222\n333\n')), paths[1]);
  const { error } = await outcomeOf((rank) => readLines(rank, paths, replace), paths, {}, { ranks: 1 });
  expect(error).toContain('second: it was replaced while it was being read');
});

test('gzip takes no time on the virtual clock', async () => {
  const path = write('timed.gz', gzipSync(GOOD));
  const main = (rank) =>
    Promise.race([readLines(rank, path, () => {}).then(() => 'read'), sleep(3_600_000, 'late')]);
  expect(await simulate(main, { clock: 'virtual', ranks: 2 })).toEqual(['read', 'read']);
});

test.each([readCsv, readLines])('what is kept of a file holds no more of it (%#)', async (read) => {
  const path = write(
    'orders',
    `id,text\n${range(50_000)
      .map((i) => `order-number-${i},${'x'.repeat(400)}\n`)
      .join('')}`,
  );
  setFlagsFromString('--expose-gc');
  const used = () => (runInNewContext('gc')(), process.memoryUsage().heapUsed);
  const [kept, before] = [[], used()];
  let count = 0;
  await simulate(
    (rank) => read(rank, path, (row) => void (count++ % 100 === 1 && kept.push(row.id ?? row))),
    { ranks: 1 },
  );
  expect([used() - before < 5e6, kept.length]).toEqual([true, 500]);
});

test('a record may be nearly as long as the limit, and no longer', { tags: ['slow'] }, async () => {
  const record = (mebibytes) =>
    Buffer.concat([Buffer.from('>name\n'), Buffer.alloc(mebibytes * 2 ** 20, `${'A'.repeat(63)}\n`)]);
  const lengths = (rank, paths, each) =>
    readChunks(rank, paths, ({ length }) => each(length), { records: 'fasta' });
  const read = (...sizes) =>
    outcomeOf(lengths, write('long.fa', Buffer.concat(sizes.map(record))), {}, { ranks: 1 });
  expect((await read(0, 250, 230, 40)).rows.reduce((a, b) => a + b)).toBe(520 * 2 ** 20 + 24);
  expect((await read(0, 258)).error).toContain('long.fa:2: a record is longer than 256 MiB');
});
