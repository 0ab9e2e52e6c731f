import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { codec } from 'multipol';
import { readChunks, readCsv, writeCsv, writeLines } from 'multipol/io';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { MULTIPOL, root, run, scratchFolder } from '../support/commands.js';
import { outcomeOf, textOf } from '../support/reading.js';
import { forAll, range, rejection, schedules } from '../support/schedules.js';

const { write, path: folder } = scratchFolder();
const { bool, f64, optional, string, struct, u64 } = codec;

/** Each rank writes the rows at its index. */
async function written(shares, options, name = 'out.csv') {
  await simulate((rank) => writeCsv(rank, `${folder}/${name}`, shares[rank.id], options), {
    ranks: shares.length,
  });
  return readFileSync(`${folder}/${name}`, 'utf8');
}

test('what is written is read back without options', () => {
  const text = textOf([...'a1 ,;|\t"\'\n#=é\u00a0\ufeff\x1a', 'sep='], 5);
  const shape = struct({ '# a': string, 'b;c': optional(string), x: optional(f64), id: u64, is: bool });
  const maybe = (values) => fc.option(values, { nil: undefined });
  const row = fc.record({
    '# a': text,
    'b;c': maybe(text),
    x: maybe(fc.double()),
    id: fc.bigInt(0n, 2n ** 64n - 1n),
    is: fc.boolean(),
  });
  return forAll(
    schedules(4),
    fc.array(row),
    fc.constantFrom(...',;\t|'),
    fc.constantFrom('a.csv', 'a.csv.gz'),
    async (schedule, rows, delimiter, name) => {
      const own = ({ id, size }) => rows.filter((_, i) => Math.floor((i * size) / rows.length) === id);
      await simulate(
        (rank) => writeCsv(rank, `${folder}/${name}`, own(rank), { codec: shape, delimiter }),
        schedule,
      );
      const got = await outcomeOf(readCsv, `${folder}/${name}`, { codec: shape }, { ranks: 1 });
      expect([got.error, got.rows]).toEqual([undefined, rows]);
    },
  );
});

test('only what needs it is quoted, and the first row of any rank names the columns', async () => {
  async function* later() {
    yield { name: 'Lee, "Ann"', size: -0 };
    yield { name: '' };
  }
  expect(await written([[], later(), [{ size: 2n, name: 'New York' }]])).toBe(
    'name,size\n"Lee, ""Ann""",-0\n,\nNew York,2\n',
  );
  expect(await written([[{ a: 1, b: 2 }]], { header: false }, 'out.tsv')).toBe('1\t2\n');
  expect(await written([[], []])).toBe('');
  const mixed = [{ a: 0 }, Buffer.from('5'), { a: 2 ** 31 - 1 }, { a: 2 ** 31 }, { a: -10 }];
  expect(await written([mixed], { codec: struct({ a: f64 }) })).toBe(
    'a\n0\n5\n2147483647\n2147483648\n-10\n',
  );
});

test('escapeFormulas keeps text from being run, and leaves numbers as they are', async () => {
  const rows = ['=1+1', '@SUM(A1)', '-2+3', '\tx', '-5', -1.5].map((cell) => ({ '=a': cell }));
  expect((await written([rows], { escapeFormulas: true })).split('\n')).toEqual([
    `"'=a"`,
    `"'=1+1"`,
    `"'@SUM(A1)"`,
    `"'-2+3"`,
    `"'\tx"`,
    '-5',
    '-1.5',
    '',
  ]);
  expect(await written([rows.slice(0, 1)])).toBe('=a\n=1+1\n');
});

test.each([
  [[{ a: 1 }, { a: 1, b: 2 }], {}, "A row has the field 'b', which the first row lacks"],
  [[{ a: [1] }], {}, 'a: a cell holds a string, a number, a bigint or a boolean'],
  [[{ a: 'x' }], { codec: struct({ a: f64 }) }, "a: 'x' does not fit f64"],
  ['text', {}, 'writeCsv takes an iterable of rows'],
])(
  'a row that cannot be written whole fails all ranks, and the old file stays (%#)',
  async (rows, options, message) => {
    const path = write('kept.csv', 'old');
    const main = async (rank) =>
      (await rejection(writeCsv(rank, path, rank.id === 1 ? rows : [], options))).message;
    expect(await simulate(main, { ranks: 3 })).toEqual(Array(3).fill(expect.stringContaining(message)));
    expect(readFileSync(path, 'utf8')).toBe('old');
  },
);

test.each([0, 300_000])(
  'the chunks of %i lines are written as they are, and a name in .gz gets gzip',
  async (count) => {
    const text = range(count).join('\n');
    const main = async (rank) => {
      const chunks = [];
      await readChunks(rank, write('lines', text), (bytes) => chunks.push(bytes));
      await writeLines(rank, `${folder}/copy.gz`, chunks);
    };
    await simulate(main, { ranks: 3 });
    expect(`${gunzipSync(readFileSync(`${folder}/copy.gz`))}` === (text && `${text}\n`)).toBe(true);
  },
);

test('rows, columns and groups are the same where Node may not compile code', async () => {
  const program = write(
    'copy.mjs',
    `import { codec, Multimap } from '${root}dist/joined/index.js';
     import { readColumns, readCsv, writeCsv } from '${root}dist/joined/io.js';
     export default async (rank, [path]) => {
       const options = { codec: codec.struct({ a: codec.u32, b: codec.f64 }) };
       const [map, rows] = [new Multimap(rank, { key: codec.u32, value: options.codec }), []];
       await readCsv(rank, path, (row) => rows.push(row), options);
       await readColumns(rank, path, (columns) => map.addMany(columns.a, columns), options);
       await map.sync();
       for (const [a, { b }] of map.localGroups()) rows.push({ a, b: b[0] + b[1] });
       await writeCsv(rank, '-', rows, options);
     };`,
  );
  const args = [MULTIPOL, 'run', program, '-n', '1', write('in.csv', 'b,a\n0.5,7\n2,7\n')];
  const { stdout, stderr } = await run(process.execPath, [
    '--disallow-code-generation-from-strings',
    ...args,
  ]);
  expect(stdout, stderr).toBe('a,b\n7,0.5\n7,2\n7,2.5\n');
});
