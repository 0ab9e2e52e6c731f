import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DelimitedFile } from '../../dist/io/text/delimited.js';
import { parseNumber } from '../../dist/io/text/numbers.js';
import { TextFile } from '../../dist/io/text/text-file.js';
import { scratchFolder } from '../support/commands.js';

const folder = scratchFolder();
const fileOf = (contents) => new TextFile(folder.write('input', contents));

const ENCODINGS = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16': (text) => Buffer.from(text, 'utf16le'),
  'UTF-16 with a mark': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'big-endian UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'Windows-1252': (text) => Buffer.from(text, 'latin1'),
};

test.each(Object.keys(ENCODINGS))(
  '%s gives the same lines with any ending, wherever a piece ends',
  (name) => {
    const pieceLength = name.includes('16') ? 2 ** 19 : 2 ** 20;
    for (const ending of ['\n', '\r\n', '\r']) {
      for (let shift = 0; shift < 12; shift++) {
        const long = 'x'.repeat(pieceLength - shift);
        const lines = [...fileOf(ENCODINGS[name]([long, 'Müé ', ' \t', 'end'].join(ending))).lines()];
        expect(lines.map(({ number, text }) => [number, text === long || text])).toEqual([
          [1, true],
          [2, 'Müé'],
          [4, 'end'],
        ]);
      }
    }
  },
);

test('what is not text is refused by name', () => {
  expect(() => fileOf(Buffer.from([0x1f, 0x8b, 8, 0, 0])).firstLine()).toThrow(
    /input: this is not a text file/,
  );
  expect(() => fileOf('\n \n').firstLine()).toThrow(/empty/);
  expect(() => new TextFile(folder.path).firstLine()).toThrow(/a folder/);
});

test('numbers are read whole or not at all', () => {
  expect(['-3.9-101', '1.5D+02', '.5', '+2.', '1e3', '\u22121'].map(parseNumber)).toEqual([
    -3.9e-101, 150, 0.5, 2, 1000, -1,
  ]);
  for (const text of ['', '1-100', '1.5-2', '0x10', '1e', '1.2.3', '1 2', 'Infinity', '3 kg'])
    expect(parseNumber(text)).toBeNaN();
  fc.assert(
    fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), (x) => parseNumber(String(x)) === x),
  );
});

test.each([
  'a,b\n1.5,2\n3,4\n',
  '# note, with; marks\na b\n 1.5   2\n\n3\t4\n',
  'a;b\n1,5;2\n;\n3;4;;\n',
  'sep=;\n"a";"b"\n"1,5";2\n3; 4\n',
  'a\tb\n1,5\t2\n3\t4\n',
])('%j is the same table', (text) => {
  const table = new DelimitedFile(fileOf(text));
  const [header, ...rows] = table.rows();
  expect(header.fields).toEqual(['a', 'b']);
  expect(rows.map((row) => row.fields.map((_, i) => table.number(row, i, 'it')))).toEqual([
    [1.5, 2],
    [3, 4],
  ]);
});

test('a comma that may mark thousands is refused', () => {
  const table = new DelimitedFile(fileOf('1\t1,234\n'));
  expect(() => table.number([...table.rows()][0], 1, 'it')).toThrow(/:1: the comma in "1,234"/);
});
