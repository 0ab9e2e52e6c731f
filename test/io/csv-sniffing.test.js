import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { codec } from 'multipol';
import { readColumns, readCsv } from 'multipol/io';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/commands.js';
import { machines, outcomeOf } from '../support/reading.js';
import { range } from '../support/schedules.js';

const { write } = scratchFolder();
const { f64, optional, string, struct } = codec;
const read = (text, options) => outcomeOf(readCsv, write('t.csv', text), options);

const KINDS = [
  fc.nat(5000).map(String),
  fc.tuple(fc.nat(99), fc.constantFrom('.', ','), fc.nat(99)).map((parts) => parts.join('')),
  fc.constantFrom('Oslo', 'São Paulo', 'New York', ''),
  fc.constantFrom('red;blue', 'grey;red'),
  fc.constantFrom('Lee, Ann', 'Berg, Bo'),
  fc.constantFrom('a|b', 'say "hi"', 'two\nlines', '12" nail', '#1', 'a\tb', "it's", ''),
];
const NAMES = ['id', 'name', 'total price', 'weight, kg', 'a;b', 'größe', '# of units', 'x|y'];
const tables = fc
  .tuple(fc.shuffledSubarray(NAMES, { minLength: 2, maxLength: 5 }), fc.nat(8))
  .chain(([names, count]) =>
    fc
      .tuple(
        ...names.map(() =>
          fc
            .constantFrom(...KINDS)
            .chain((kind) => fc.array(kind, { minLength: count + 2, maxLength: count + 2 })),
        ),
      )
      .map((columns) => ({
        names,
        rows: range(count + 2)
          .map((i) => columns.map((column) => column[i]))
          .filter((row) => row.some(Boolean)),
      })),
  );
const dialects = fc.record({
  delimiter: fc.constantFrom(...',;\t|'),
  quotesAll: fc.boolean(),
  ending: fc.constantFrom('\n', '\r\n', '\r'),
  titles: fc.constantFrom([], [], ['Stock list', ''], ['# Made by a program', '# Units: kg, m']),
  save: fc.constantFrom(
    String,
    gzipSync,
    (text) => `\ufeff${text}`,
    (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  ),
});

async function checkTables(numRuns) {
  let [runs, right] = [0, 0];
  await fc.assert(
    fc.asyncProperty(
      tables,
      dialects,
      machines,
      async ({ names, rows }, { delimiter, quotesAll, ending, titles, save }, machine) => {
        const cellOf = (cell) =>
          quotesAll || /["\n]/.test(cell) || cell.includes(delimiter)
            ? `"${cell.replaceAll('"', '""')}"`
            : cell;
        const lines = [...titles, ...[names, ...rows].map((row) => row.map(cellOf).join(delimiter))];
        const path = write('table', save(lines.join(ending) + ending));
        const textOf = (all) =>
          all
            .map((row) => JSON.stringify(row))
            .sort()
            .join();
        const expected = textOf(
          rows.map((row) => Object.fromEntries(names.map((name, i) => [name, row[i]]))),
        );
        const guessed = await outcomeOf(readCsv, path, {}, machine);
        const isRight = guessed.error === undefined && textOf(guessed.rows) === expected;
        [runs, right] = [runs + 1, right + Number(isRight)];
        // Two guesses only warn, since they are mostly right: that a line with `# ` is a comment, and that bars under one cell are text.
        const onlyWarns =
          lines[titles.length].startsWith('# ') || (delimiter === '|' && titles[0] === 'Stock list');
        const told = guessed.error ?? (onlyWarns ? guessed.warnings.join() : '');
        if (!isRight) expect(told, lines.join('\n')).toMatch(/\b(delimiter|skip|quote)\b/);
        const given = await outcomeOf(readCsv, path, { delimiter, skip: titles.length, quote: '"' }, machine);
        expect([given.error, textOf(given.rows)]).toEqual([undefined, expected]);
      },
    ),
    { numRuns },
  );
  expect(right / runs).toBeGreaterThan(0.8);
}

test('any table in any ordinary dialect is read rightly, or else the options are named that do so', () =>
  checkTables(100));

test('so are many more tables', { tags: ['slow'] }, () => checkTables(Number(process.env.FUZZ_RUNS ?? 300)));

const AB = [
  { a: '1', b: 'x' },
  { a: '2', b: 'y' },
];
const latin = (text) => Buffer.from(text, 'latin1');

test.each([
  [
    'a semicolon in each row',
    'a,b\n1,x;y\n2,y;z\n',
    {},
    [
      { a: '1', b: 'x;y' },
      { a: '2', b: 'y;z' },
    ],
  ],
  [
    'a last column that is mostly empty',
    'a\tb\n1\t\n2\t\n3\tx\n',
    {},
    [
      { a: '1', b: '' },
      { a: '2', b: '' },
      { a: '3', b: 'x' },
    ],
  ],
  ['bars', 'a|b\n1|x\n2|y\n', {}, AB],
  ['tabs that pad commas', 'a,\tb\n1,\tx\n2,\ty\n', {}, AB],
  ['spaces', ' a  b\n1 "x"\n2\ty \n', { delimiter: ' ' }, AB],
  ['returns, and a line feed in a cell', 'a,b\r1,"x\ny"\r', {}, [{ a: '1', b: 'x\ny' }]],
  ['a comma in the prose of its header', 'a;b, net\nx;1,5\n', {}, [{ a: 'x', 'b, net': '1,5' }]],
  ['two unnamed columns', 'a,,b,\n1,2,x,3\n', {}, [{ a: '1', '': '2', b: 'x', 'column 4': '3' }]],
  ['years for names', 'land,2019,2020\nNO,1.5,7\n', {}, [{ land: 'NO', 2019: '1.5', 2020: '7' }]],
  ['comments anywhere', '# "\na,b\n1,x\n#2,3\n2,y\n', { comment: '#' }, AB],
  ['a title of two cells', 'Made,1 May 2020\na,b\n1,x\n2,y\n', { skip: 1 }, AB],
  ['no header', '1,x\n2,y\n', { header: ['a', 'b'] }, AB],
  ['no header and a codec', '1,x,-\n2,y,-\n', { header: false, codec: struct({ a: string, b: string }) }, AB],
  ['no names at all', '1,x\n', { header: false }, [{ 0: '1', 1: 'x' }]],
  [
    'rows like its header, or empty',
    'a,b\na,b\n,\n',
    { header: true },
    [
      { a: 'a', b: 'b' },
      { a: '', b: '' },
    ],
  ],
  [
    'quotes that are text',
    'a\tb\n1\t"x\n2\ty"\n',
    { quote: false },
    [
      { a: '1', b: '"x' },
      { a: '2', b: 'y"' },
    ],
  ],
  ['backslashes', 'a,b\n"\\"\\\\",\\\n', { escape: '\\' }, [{ a: '"\\', b: '\\' }]],
  [
    'short rows',
    'a;b\n1\n2\n',
    { shortRows: 'pad' },
    [
      { a: '1', b: '' },
      { a: '2', b: '' },
    ],
  ],
  ['Cyrillic', latin('a;\xe4\n1;\xcc\xe8\xf0\n'), { encoding: 'cp1251' }, [{ a: '1', д: 'Мир' }]],
  [
    'decimal commas',
    'a;b\n1,5;\n1,234;""\n',
    { codec: struct({ a: f64, b: optional(f64) }) },
    [{ a: 1.5 }, { a: 1.234 }],
  ],
  ['one column of decimal commas', 'a\n1,5\n', { codec: struct({ a: f64 }), decimal: ',' }, [{ a: 1.5 }]],
  ['a row of missing values', 'a,b\n,\n1,\n', { codec: struct({ a: optional(f64) }) }, [{}, { a: 1 }]],
  ['semicolons and a point that is sure', 'a;b\n1.000;0.5\n', { codec: struct({ a: f64 }) }, [{ a: 1 }]],
  ['nothing', '\n\n', { codec: struct({ a: f64 }) }, []],
])('a file with %s is read without a warning', async (_, text, options, rows) =>
  expect(await read(text, options)).toEqual({ rows, warnings: [] }),
);

test.each([
  [
    'a,b;c\n1,2;3\n',
    {},
    ":1: the file splits into 2 columns at ';', and into 2 columns at ','. Give the option delimiter",
  ],
  ['# of units,item\n3,bolt\n5,nut\n', {}, ':2: the line looks like a row, so the header may be above it'],
  [
    'Export,3 March 2024\nyear,mean\n1990,1.5\n',
    {},
    ':1: either of "Export,3 March 2024" and "year,mean" may be the header. Give skip',
  ],
  [
    'a\tb\n1\t"x\n2\ty"\n',
    {},
    ':2: a quoted cell has several lines, each of which could be a row. If quotes are text in this file, give quote: false',
  ],
  [
    'a\tb\n1\t"x" y\n',
    {},
    ':2: "y" follows a closing quote. If quotes are text in this file, give quote: false',
  ],
  ['a,b\n1,"x\\"y"\n', {}, "give escape: '\\\\'"],
  ['a,b\n1,2\n3\n', {}, "shortRows: 'pad'"],
  ['a,b\n1,2\n# end\n', {}, "comment: '#'"],
  [
    'a,b\n1,2\n',
    { codec: struct({ c: f64 }) },
    ':1: the header lacks "c", which the codec names. It has "a", "b"',
  ],
  [
    'a\tb\n1,234\t2\n',
    { codec: struct({ a: f64 }) },
    `:2: a: "1,234" is not a number. The decimal mark is '.', unless the option decimal`,
  ],
  ['a;b\n1.000;2,5\n', { codec: struct({ a: f64 }) }, `"1.000" is not a number. The decimal mark is ','`],
  ['a;b\n1.000;x\n', { codec: struct({ a: f64 }) }, 'may part decimals or thousands. The option decimal'],
  ['a;b\n"1\n5";x\n', { codec: struct({ a: f64 }) }, 'is not a number'],
  ['a,b\n,2\n', { codec: struct({ a: f64 }) }, ':2: a: the cell is empty, which only codec.optional'],
  [latin('a,b\n1,\xe9\n'), { encoding: 'utf-8' }, ':2: the line is not UTF-8'],
])('a doubt is an error that says what settles it (%#)', async (text, options, message) =>
  expect((await read(text, options)).error).toContain(message),
);

test.each([
  [
    `${'# A note\n'.repeat(500)}a,b\n1,x\n2,y\n`,
    {},
    ':1: warning: "# A note" and 499 more above the header are left out',
  ],
  [
    'Made,1 May 2020\na,b\n1,x\n2,y\n',
    { codec: struct({ a: string, b: string }) },
    ':1: warning: "Made,1 May 2020" is left out',
  ],
  ['a,b\n1,x\n\ufeffa,"b"\n2,y\n', {}, ':3: warning: the header is repeated'],
  ['a,b\n1,x\n,\n2,y\n', {}, ':3: warning: rows whose cells are all empty are left out'],
  [
    latin('a,b,\xe9\n1,x,\n2,y,\n'),
    { codec: struct({ a: string, b: string }) },
    ':1: warning: the line is not UTF-8, and is taken for Windows-1252',
  ],
])('what a guess leaves out or assumes is told (%#)', async (text, options, warning) =>
  expect(await read(text, options)).toEqual({ rows: AB, warnings: [expect.stringContaining(warning)] }),
);

test.each([
  ['1,2\n1,2\n3,4\n', 2, 'the header looks like a row'],
  ["'a','b'\n'1','x'\n", 1, `Give quote: "'"`],
  ['a,b\n"q",1\n1,"x\n2,y\n3,5"\n', 2, 'each of which could be a row'],
  ['a b\n1 x\n', 1, "With delimiter: ' ' it has more"],
  ['a,b\n1,"x\ny,z"\n', 1, 'each of which could be a row'],
])(
  'a reading that may be the wrong one keeps all rows, with a warning (%#)',
  async (text, count, warning) => {
    const { rows, warnings } = await read(text);
    expect([rows.length, warnings]).toEqual([count, [expect.stringContaining(warning)]]);
  },
);

test('files whose columns differ get a warning, or an error if a codec needs them', async () => {
  const paths = [
    write('1.csv', 'a,b\n1,x\n'),
    write('2.csv', 'b,a\ny,2\n'),
    write('3.csv.gz', gzipSync('p,q\nr,s\n')),
  ];
  expect(await outcomeOf(readCsv, paths.slice(0, 2))).toEqual({ rows: AB, warnings: [] });
  expect((await outcomeOf(readCsv, paths)).warnings).toEqual([
    expect.stringContaining('3.csv.gz:1: warning: the columns are "p", "q"'),
  ]);
  expect(await outcomeOf(readCsv, paths, { codec: struct({ a: f64 }) })).toMatchObject({
    rows: [],
    error: expect.stringContaining('3.csv.gz:1: the header lacks "a"'),
  });
});

test('a header may be longer than a chunk', async () => {
  const names = range(40_000).map((i) => `gene${i}`);
  const { rows } = await read(`${names}\n${names.map((_, i) => i)}\n`);
  expect(rows.map((row) => [Object.keys(row).length, row.gene39999])).toEqual([[40_000, '39999']]);
});

test.each([
  [readCsv, { quote: '' }, 'quote is one ASCII character or false'],
  [readCsv, { delimiter: '"' }, 'A delimiter is one ASCII character other than the quote'],
  [readCsv, { header: [] }, 'header is true, false or an array'],
  [readCsv, { skip: -1 }, 'skip must be a whole number'],
  [readCsv, { encoding: 'klingon' }, 'encoding must be one that TextDecoder knows'],
  [readCsv, { codec: f64 }, 'must be a struct'],
  [readColumns, {}, 'readColumns needs the option codec'],
  [readColumns, { codec: struct({ a: codec.array(f64) }) }, 'but a is array(f64)'],
])('a wrong option is refused at once (%#)', (reader, options, message) =>
  expect(() => reader(undefined, 'file', () => {}, options)).toThrow(message),
);
