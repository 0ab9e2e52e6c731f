// Files are made from known records, so the expected ones need no second parser.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { readChunks, readCsv, readJsonLines, readLines } from 'multipol/io';
import { simulate } from 'multipol/testing';
import { describe, expect, test } from 'vitest';
import { MULTIPOL, root, run, scratchFolder } from '../support/commands.js';
import { hasMpi, LAUNCHERS, mpirun } from '../support/mpi.js';
import { forAll, range, rejection } from '../support/schedules.js';

const { write, path: folder } = scratchFolder();
const machines = fc.record({ ranks: fc.integer({ min: 1, max: 7 }), seed: fc.integer() });

const SAVES = {
  plain: (text) => text,
  bom: (text) => `\ufeff${text}`,
  gzip: (text) => gzipSync(text),
  'utf-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
};
const saving = fc.record({
  save: fc.constantFrom('plain', 'plain', 'plain', ...Object.keys(SAVES)),
  ending: fc.constantFrom('\n', '\r\n'),
  isEnded: fc.boolean(),
  // So that chunks end inside records, and not only ranks' shares.
  copies: fc.constantFrom(1, 1, 1, 1, 300),
});

async function readAll(read, paths, machine) {
  const parts = await simulate(async (rank) => {
    const own = [];
    await read(rank, paths, (record) => void own.push(record));
    return own;
  }, machine);
  return parts.flat();
}

const asBag = (records) =>
  records
    .map((record) => JSON.stringify(record))
    .sort()
    .join('\n');

/** @param format Gives a record's text, whose lines end in `\n`. */
const readsEachOnce = (record, format, read, header = '') =>
  forAll(
    machines,
    fc.array(fc.tuple(fc.array(record, { maxLength: 15 }), saving), { maxLength: 3 }),
    async (machine, files) => {
      const expected = [];
      const paths = files.map(([some, { save, ending, isEnded, copies }], i) => {
        const records = range(copies).flatMap(() => some);
        expected.push(...records);
        let text = header + records.map(format).join('');
        if (!isEnded) text = text.replace(/(?<=[^\n])\n$/, '');
        return write(`${i}`, SAVES[save](text.replaceAll('\n', ending)));
      });
      const got = await readAll(read, paths, machine);
      expect(got.length).toBe(expected.length);
      expect(asBag(got) === asBag(expected)).toBe(true);
      if (files.every(([, { save }]) => save === 'plain' || save === 'bom'))
        expect(JSON.stringify(got) === JSON.stringify(expected), 'in the order of the ranks').toBe(true);
    },
  );

const textOf = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 40, size: 'max' });
const recordsIn = (records, pattern) => (rank, paths, each) =>
  readChunks(
    rank,
    paths,
    (bytes) => {
      const text = `${Buffer.from(bytes)}`.replaceAll('\r', '').replace(/(?<!\n)$/, '\n');
      const found = text.match(pattern);
      expect(found.join('') === text).toBe(true);
      found.forEach(each);
    },
    { records },
  );

describe('each record is read exactly once', () => {
  test('lines', () => readsEachOnce(textOf('a', ' ', 'é', '€', '𐌰'), (line) => `${line}\n`, readLines));

  test('JSON', () =>
    readsEachOnce(fc.jsonValue({ maxDepth: 2 }), (value) => `${JSON.stringify(value)}\n`, readJsonLines));

  test('CSV, with cells that hold line ends and rows', () => {
    const cell = textOf('a', '"', ',', '\n', '€', 'x,1,2\n');
    const row = fc.record({ inch: fc.constantFrom('5" disk', 'x'), a: cell, b: cell });
    const quoted = (text) => `"${text.replaceAll('"', '""')}"`;
    const read = (rank, paths, each) => readCsv(rank, paths, each, { delimiter: ',' });
    return readsEachOnce(
      row,
      ({ inch, a, b }) => `${inch},${quoted(a)},${quoted(b)}\n`,
      read,
      'inch,a,"b"\n',
    );
  });

  test('FASTQ, with qualities that start with @ or +', () => {
    const record = fc
      .string({ unit: fc.constantFrom('@', '+', 'I'), minLength: 1, maxLength: 60 })
      .map((marks) => `@read\n${'A'.repeat(marks.length)}\n+\n${marks}\n`);
    return readsEachOnce(record, String, recordsIn('fastq', /@read\nA+\n\+\n.+\n/g));
  });

  test.each(['fasta', (line) => Buffer.from(line).toString() === '>name'])(
    'records that start with a line: %s',
    (rule) => {
      const record = fc.nat(9).map((lines) => `>name\n${'ACGT\n'.repeat(lines)}`);
      return readsEachOnce(record, String, recordsIn(rule, />name\n(ACGT\n)*/g));
    },
  );

  test('even one that is longer than several ranks’ shares', async () => {
    const long = '"x"\n'.repeat(100_000);
    const path = write('long.csv', `a,b\n1,"${long.replaceAll('"', '""')}"\n2,3`);
    expect(
      asBag(await readAll(readCsv, path, { ranks: 5 })) ===
        asBag([
          { a: '1', b: long },
          { a: '2', b: '3' },
        ]),
    ).toBe(true);
  });
});

test('ranks get about equal shares of one file', async () => {
  const path = write('even', 'line\n'.repeat(9000));
  const main = async (rank) => {
    let lines = 0;
    await readLines(rank, path, () => lines++);
    return lines;
  };
  expect(await simulate(main, { ranks: 3 })).toEqual([3000, 3000, 3000]);
});

test.each([
  ['semicolons and a title', 'Stock list;\n\nname;price\ncafé;1,5\n;\n'],
  ['a declared delimiter', 'sep=|\nname|price\ncafé|1,5\n'],
  ['tabs, padding and empty columns', 'name \t price\t\n café\t1,5\t\t\n\x1a'],
  ['carriage returns alone', 'name,price\rcafé, "1,5"\r'],
  ['Windows-1252', Buffer.from('name,price\ncaf\xe9,"1,5"', 'latin1')],
])('a CSV file with %s gives the clean file’s rows', async (_, contents) =>
  expect(await readAll(readCsv, write('saved.csv', contents), { ranks: 3 })).toEqual([
    { name: 'café', price: '1,5' },
  ]),
);

test('a column may be named __proto__', async () => {
  let row;
  await simulate((rank) => readCsv(rank, write('proto.csv', '__proto__,b\n1,2'), (found) => (row = found)));
  expect(Object.entries(row)).toEqual([
    ['__proto__', '1'],
    ['b', '2'],
  ]);
});

const refusing = (rank, paths) => readLines(rank, paths, (line) => BigInt(line));
const fastq = (rank, paths, each) => readChunks(rank, paths, each, { records: 'fastq' });

test.each([
  [readJsonLines, '', '{"a":1}\n\n', '{"a":\n', ':40001: the line is not JSON'],
  [readCsv, 'a,b\n', '1,"\n"\n', '1,2,3\n', ':40002: the row has 3 cell(s), but the header has 2'],
  [readCsv, 'a,b\n', '1,2\n', '1,"2"x\n', ':20002: "x" follows a closing quote'],
  [readCsv, 'a,b\n', '1,2\n', '1,"2\n', ':20002: a quoted cell never ends'],
  [readCsv, 'a,a\n', '1,2\n', '', ':1: the header has two columns named "a"'],
  [fastq, '', '@r\nAC\n+\n@@\n', '@r\nAC\n+\n@\n', ':80004: there are 1 qualities for 2 bases'],
  [refusing, '', '12\n', 'x\n', ':20001: Cannot convert x to a BigInt'],
])('a bad record is named with its true line (%#)', async (read, header, good, bad, message) => {
  const text = header + good.repeat(20_000) + bad + good.repeat(5000);
  for (const [save, ranks] of [
    ['plain', 3],
    ['gzip', 2],
  ]) {
    const path = write('bad', SAVES[save](text));
    expect((await rejection(readAll(read, path, { ranks }))).cause.message).toContain(path + message);
  }
});

test.each([
  [() => `${folder}/nowhere`, 'there is no such file'],
  [() => folder, 'it is a folder'],
  [() => write('cut.gz', gzipSync('line\n'.repeat(9999)).subarray(0, 60)), 'cut short'],
  [() => write('other.zst', Buffer.from('28b52ffd0102', 'hex')), 'compressed with zstd'],
  [() => write('mixed', Buffer.from('ok\nZo\xc3\xab \xff', 'latin1')), ':2: the line is only partly UTF-8'],
  [() => write('binary', Buffer.of(1, 2, 3, 0, 0)), 'not a text file, or it is damaged: it has a NUL byte'],
  [() => write('book', 'PK\x03\x04\0\0xl/workbook.xml'), 'an Excel workbook: save it as CSV'],
  [() => write('table', gzipSync('PAR1\x15\x04\x15')), 'not a text file, but Parquet'],
])('a file that cannot be read says why (%#)', async (path, cause) =>
  expect((await rejection(readAll(readLines, path(), { ranks: 2 }))).message).toContain(cause),
);

test.each(['seq 90000 | "$@" -', '"$@" <(seq 90000 | gzip)'])(
  'what cannot be cut is dealt out: %s',
  async (line) => {
    const program = `${root}/test/programs/sum-lines.js`;
    const { stdout, stderr } = await run('bash', [
      '-c',
      line,
      'bash',
      process.execPath,
      MULTIPOL,
      'run',
      program,
      '-n',
      '2',
    ]);
    expect(stdout, stderr).toBe(`${(90_000 * 90_001) / 2}\n`);
  },
);

test('the lines of a pipe are given as they come', async () => {
  const program = write(
    'until.mjs',
    `import { writeFileSync } from 'node:fs';
     import { readLines } from '${root}dist/joined/io.js';
     export default (rank) => readLines(rank, '-', (line) => line === '30000' && writeFileSync('${folder}/seen', ''));`,
  );
  const feed = `seq 30000; until [ -e '${folder}/seen' ]; do sleep 0.05; done`;
  const line = `(${feed}) | '${process.execPath}' '${MULTIPOL}' run '${program}' -n 2`;
  expect(await run('timeout', ['100', 'sh', '-c', line])).toEqual({ code: 0, stdout: '', stderr: '' });
});

test.skipIf(spawnSync('script', ['-V']).status !== 0)(
  'a long read shows its progress on a terminal, and nowhere else',
  { tags: ['slow'] },
  async () => {
    const program = write(
      'slow.mjs',
      `import { readChunks } from '${root}dist/joined/io.js';
       export default (rank, paths) => readChunks(rank, paths, () => new Promise((resolve) => setTimeout(resolve, 200)));`,
    );
    const line = `'${process.execPath}' '${MULTIPOL}' run '${program}' '${write('long', 'line\n'.repeat(2 ** 18))}' -n 2`;
    const { stdout } = await run('script', ['-qec', `${line} </dev/null`, '/dev/null']);
    expect(stdout.replaceAll('\x1b[K', '^')).toMatch(/^(\^reading: \d+%\r)+\^$/);
    expect(await run('sh', ['-c', line])).toEqual({ code: 0, stdout: '', stderr: '' });
  },
);

test.each(Object.keys(LAUNCHERS).filter(hasMpi))(
  'plain and gzipped files are read, sorted and written under %s',
  { tags: ['slow'] },
  async (name) => {
    const words = range(60_000).map((i) => `${(i * 7919) % 60_000}é`);
    const program = write(
      'sorter.mjs',
      `import { codec, sort } from '${root}dist/joined/index.js';
       import { readLines, writeLines } from '${root}dist/joined/io.js';
       export default async (rank, [output, ...paths]) => {
         const lines = [];
         await readLines(rank, paths, (line) => lines.push(line));
         await writeLines(rank, output, await sort(rank, lines, codec.string, (a, b) => parseInt(a) - parseInt(b)));
       };`,
    );
    const inputs = [
      write('a', words.slice(0, 20_000).join('\n')),
      write('b', gzipSync(words.slice(20_000).join('\n'))),
    ];
    const { code, stderr } = await mpirun(name, 3, [
      MULTIPOL,
      'run',
      program,
      write('out', 'old'),
      ...inputs,
    ]);
    expect(code, stderr).toBe(0);
    expect(
      readFileSync(`${folder}/out`, 'utf8') ===
        range(60_000)
          .map((i) => `${i}é\n`)
          .join(''),
    ).toBe(true);
  },
);
