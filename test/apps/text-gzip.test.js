import { randomBytes } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkDatabase } from '../../dist/profiler/database.js';
import { TextFile } from '../../dist/io/text/text-file.js';
import { scratchFolder } from '../support/commands.js';
import { range } from '../support/schedules.js';
import { read, SAMPLES } from './readers.js';

const { write } = scratchFolder();
const linesOf = (contents, use) =>
  [...new TextFile(write('file', contents), use).lines()].map(({ text }) => text);

test.each(SAMPLES.filter(([, reader]) => !/database|model/.test(reader)))(
  '%s may be gzipped',
  (name, reader, text) => {
    const clean = read[reader](write(name, text));
    expect(read[reader](write(name, gzipSync(text)))).toEqual(clean);
    expect(read[reader](write(`${name}.gz`, gzipSync(Buffer.from(`\ufeff${text}`, 'utf16le'))))).toEqual(
      clean,
    );
  },
);

test('members may end anywhere, and zeros may follow', () => {
  const lines = range(30_000).map((i) => `é ${i * i}`);
  const bytes = Buffer.from(lines.join('\r\n'));
  fc.assert(
    fc.property(fc.array(fc.nat(bytes.length), { maxLength: 4 }), fc.nat(600), (cuts, zeros) => {
      const ends = [0, ...cuts.sort((a, b) => a - b), bytes.length];
      const members = ends.slice(1).map((end, i) => gzipSync(bytes.subarray(ends[i], end), { level: i }));
      expect(linesOf(Buffer.concat([...members, Buffer.alloc(zeros)])).join()).toBe(lines.join());
    }),
    { numRuns: 10 },
  );
});

test('a file may be longer than the pieces that it is read in', () => {
  const line = randomBytes(2 ** 21).toString('base64');
  expect(linesOf(gzipSync(line))[0] === line).toBe(true);
});

test('a file that is cut short or damaged is never read as if it were whole', () => {
  const whole = gzipSync('1 2\n2 3\n3 4\n');
  for (let at = 10; at < whole.length; at++) {
    expect(() => linesOf(whole.subarray(0, at))).toThrow('gzip, and cut short');
    expect(() => linesOf(whole.map((byte, i) => (i === at ? byte ^ 1 : byte)))).toThrow(
      /gzip, and (damaged|cut)/,
    );
  }
  expect(() => linesOf(Buffer.concat([whole, Buffer.from('4 5\n')]))).toThrow('gzip, and damaged');
});

test('what a file expands to is bounded', { tags: ['slow'] }, () => {
  const member = gzipSync(`${' '.repeat(2 ** 20 - 1)}\n`);
  const mebibytes = (count) => write('file', Buffer.concat(Array(count).fill(member)));
  expect(new TextFile(mebibytes(128)).bytes).toBe(2 ** 27);
  expect(() => new TextFile(mebibytes(129)).firstLine()).toThrow(
    'file: gzip expands it to more than the 128 MiB',
  );
  expect(new TextFile(mebibytes(129), 'streamed').bytes).toBe(129 * 2 ** 20);
  expect(() => new TextFile(mebibytes(200), 'streamed').firstLine()).toThrow('gzip expands it to more than');
});

test("a matrix's size is checked against its expanded length", () => {
  const matrix = (entries) =>
    write(
      'file',
      gzipSync(`%%MatrixMarket matrix coordinate real general\n1 1 ${entries}\n${'1 1 1\n'.repeat(5000)}`),
    );
  expect(read.mesh(matrix(5000)).sizes).toEqual([1, 1]);
  expect(() => read.mesh(matrix(50_000))).toThrow(
    '50000 entries are announced, but the file has only 30056 bytes',
  );
});

test('a run is not added to a gzipped database', () => {
  const [, , runs] = SAMPLES.find(([, reader]) => reader === 'database');
  expect(() => checkDatabase(write('runs', gzipSync(runs)))).toThrow('compressed with gzip: unpack it');
});

const hex = (text) => Buffer.from(text, 'hex');

test.each([
  ['compressed with bzip2', Buffer.from('BZh91AY&SY')],
  ['compressed with xz', hex('fd377a585a000004')],
  ['compressed with zstd', hex('28b52ffd2404')],
  ['compressed with zip', hex('504b03041400')],
  ['an Excel workbook', Buffer.from('PK\x03\x04\x14\0xl/workbook.xml')],
  ['a tar archive', gzipSync(`${'edges.txt'.padEnd(257, '\0')}ustar\x0000`)],
])('what is %s is refused by name', (kind, contents) => expect(() => linesOf(contents)).toThrow(kind));
