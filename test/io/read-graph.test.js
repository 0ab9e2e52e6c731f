// The formats, their guesses and their messages are tested through the commands, in test/apps.
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/commands.js';
import { readInOrder, readOnRanks } from '../support/graphs.js';
import { kernelKinds, withKernels } from '../support/kernels.js';
import { range, schedules } from '../support/schedules.js';
import { propertyTest, RUNS } from './property-test.js';

const { write } = scratchFolder();

const byName = ({ names, edges }) =>
  edges.map(([a, b, weight]) => `${names[a]}|${names[b]}|${weight ?? 1}`).sort();

/** Mostly what a kernel takes, and now and then what it must leave to the format. */
const rarely = (usual, ...odd) => fc.oneof({ arbitrary: usual, weight: 12 }, fc.constantFrom(...odd));
const vertex = rarely(
  fc.integer({ min: 1, max: 9 }).map(String),
  '0',
  '07',
  '12345678',
  '123456789',
  '1234567890',
  'x',
  '"a"',
  '"a b"',
  'a b',
  'é',
  '#',
  '+1',
  '1.0',
  'from',
  '',
);
const weight = rarely(
  fc.constantFrom('1', '0.25', '3e2', '12345678'),
  '-1',
  '1,5',
  '1.234',
  '1D2',
  '.5',
  '0.30000000000000004',
  '1e999',
  'x',
  '',
);
const ending = rarely(fc.constant('\n'), '\r\n', '\r', ' \n', '\n\n', '\n% note\n', '\n ', ' 7\n', '\t\n');
const rows = fc.array(fc.tuple(vertex, vertex, weight, ending), { minLength: 1, maxLength: 14 });

const joined = (list, delimiter, width, prefix = '') =>
  list.map((row) => prefix + row.slice(0, width).join(delimiter) + row[3]).join('');
const FILES = [
  ...[' ', '\t', ',', '; ', '  '].flatMap((mark) =>
    [2, 3].map((width) => [
      'edges',
      (list) => `1${mark}2${width > 2 ? `${mark}3` : ''}\n${joined(list, mark, width)}`,
    ]),
  ),
  ['edges', (list) => `from,to,weight\n${joined(list, ',', 3)}from,to,weight\n1,2,3`],
  ['edges', (list) => `% bip\n${joined(list, ' ', 2)}`],
  ['dimacs', (list) => `p sp 9 ${list.length}\n${joined(list, ' ', 3, 'a ')}`],
  ['dimacs', (list) => `p edge 9 ${list.length}\n${joined(list, ' ', 2, 'e ')}`],
  [
    'matrix-market',
    (list) =>
      `%%MatrixMarket matrix coordinate real general\n9 9 ${Math.min(9, list.length)}\n${joined(list, ' ', 3)}`,
  ],
];

propertyTest(
  'any ranks and both kernels read what one sequential pass does, or give its message',
  4 * RUNS,
  schedules(4),
  kernelKinds,
  fc.constantFrom(...FILES),
  rows,
  fc.boolean(),
  async (schedule, kind, [format, textOf], list, weighted) => {
    const path = write('file', textOf(list));
    const expected = { warnings: [] };
    try {
      const { edges } = readInOrder(path, format, { weighted }, (text) => expected.warnings.push(text));
      const line = (a, b, edge) => `${a}|${b}|${weighted ? edge.weight : 1}`;
      expected.edges = edges
        .flatMap((edge) => [
          line(edge.from, edge.to, edge),
          ...(edge.isUndirected && edge.from !== edge.to ? [line(edge.to, edge.from, edge)] : []),
        ])
        .sort();
    } catch (error) {
      expected.fault = error.message;
    }
    const read = await withKernels(kind, () => readOnRanks(path, { format, weighted }, schedule));
    expect({ warnings: read.warnings, fault: read.fault, edges: read.edges && byName(read) }).toEqual(
      expected,
    );
  },
);

const COUNT = 40_000;
const ends = range(COUNT).map((i) =>
  [i % 5 === 0 ? `v${i % 999}` : (i * 7919) % 30_011, (i * i) % 20_011].map(String),
);
const list = ends.map((edge, i) => `${i % 9000 === 1 ? '# note\n' : ''}${edge.join(' ')}\n`).join('');
const PACKINGS = {
  plain: String,
  gzip: gzipSync,
  'UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
};

test.each(Object.keys(PACKINGS))(
  'a %s file of many chunks has its vertices in order, and its first fault on its line',
  async (packing) => {
    const read = (text) =>
      readOnRanks(write('long', PACKINGS[packing](text)), {}, { ranks: 3, seed: packing.length });
    const graph = await read(list);
    expect(graph.names.join()).toBe([...new Set(ends.flat())].join());
    expect(byName(graph).join()).toBe(
      ends
        .map((edge) => `${edge.join('|')}|1`)
        .sort()
        .join(),
    );
    expect((await read(`${list}1\n${list}2\n`)).fault).toMatch(
      `long:${COUNT + 6}: an edge needs two vertices`,
    );
  },
);

test('two encodings are noticed when different ranks meet them', async () => {
  const path = write('mixed', Buffer.from(`a \xc3\xa9\n${list}b \xe9\n`, 'latin1'));
  expect((await readOnRanks(path, {}, { ranks: 3 })).fault).toMatch(
    `:${COUNT + 7}: only one of this line and line 1`,
  );
});

test.each([String, gzipSync])(
  'a line of METIS or of a dense matrix keeps its place among the ranks',
  async (pack) => {
    const count = 30_000;
    // Every tenth vertex has a blank line, and the others make paths.
    const neighboursOf = (v) => (v % 10 === 0 ? [] : [v - 1, v + 1].filter((u) => u % 10 !== 0));
    const lists = range(count).map(
      (i) => `${i % 7000 === 0 ? '% note\n' : ''}${neighboursOf(i + 1).join(' ')}\n`,
    );
    const paths = await readOnRanks(
      write('paths', pack(`${count} ${0.8 * count}\n${lists.join('')}`)),
      {},
      { ranks: 3 },
    );
    expect(byName(paths).join()).toBe(
      range(count)
        .flatMap((i) => neighboursOf(i + 1).map((u) => `${i + 1}|${u}|1`))
        .sort()
        .join(),
    );

    const cells = range(400).flatMap((column) =>
      range(400 - column).map((i) => [column + i + 1, column + 1, i % 150 === 1 ? column + 1 : 0]),
    );
    const text = `%%MatrixMarket matrix array real symmetric\n400 400\n${cells.map(([, , value], i) => `${i % 9000 ? '' : '%\n\n'}${value}\n`).join('')}`;
    const dense = await readOnRanks(write('dense', pack(text)), { weighted: true }, { ranks: 3 });
    expect(byName(dense)).toEqual(
      cells.flatMap(([a, b, value]) => (value ? [`${a}|${b}|${value}`, `${b}|${a}|${value}`] : [])).sort(),
    );
  },
);

test('a long list that only starts like METIS is a list', async () => {
  const text = `3000 3000\n${range(3000)
    .map((i) => `${i + 1} ${(i % 77) + 1}\n`)
    .join('')}`;
  expect((await readOnRanks(write('list', text), { name: 'roads' }, { ranks: 3 })).edges).toHaveLength(3001);
});

test.each([
  ['a b -2\n', { weighted: true, signed: true }, ['a|b|-2']],
  ['a b 5 7\n', { weighted: 4 }, ['a|b|7']],
  [
    'a a 1\na b 5\nb a 3\n',
    { weighted: true, undirected: true, loops: 'drop', repeats: 'drop' },
    ['a|b|3', 'b|a|3'],
  ],
  [
    '%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n2 1 3\n',
    { weighted: true, signed: true },
    ['1|2|-3', '2|1|3'],
  ],
])('%j is read with %j', async (text, options, edges) =>
  expect(byName(await readOnRanks(write('file', text), options, { ranks: 2 }))).toEqual(edges),
);

test.each([
  ['a b -2\n', { weighted: true }, 'the weight -2 is negative: give signed: true'],
  ['x1,2\n2,3\n3,4\n', {}, 'give header: true or header: false'],
  ['x1,2\n2,3\n3,4\n', { flags: true }, 'give --header or --no-header'],
])('the message for %j names the option', async (text, options, message) =>
  expect((await readOnRanks(write('file', text), options, { ranks: 2 })).fault).toMatch(message),
);

test.each([
  [{ directed: true }, "no option 'directed'"],
  [{ format: 'csv' }, "format is 'edges' or"],
  [{ header: 'yes' }, 'header is true or false'],
])('the options %j are refused', (options, message) =>
  expect(readOnRanks(write('file', '1 2\n'), options, { ranks: 1 })).rejects.toThrow(message),
);
