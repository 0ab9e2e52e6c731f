import fc from 'fast-check';
import { codec, copier } from 'multipol';
import { readJsonLines } from 'multipol/io';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/commands.js';
import { lenientOutcomeOf, machines, outcomeOf } from '../support/reading.js';
import { forAll, range } from '../support/schedules.js';

const { write } = scratchFolder();
const { any, array, f64, i64, nullable, optional, string, struct, tuple, u32, u64, union } = codec;

test('a line is read exactly if JSON.parse takes it, however it has been damaged', () => {
  const wanted = struct({ n: f64, 'a.b': optional(string), é: any });
  const row = fc.record(
    {
      n: fc.oneof(fc.nat(), fc.double({ noNaN: true, noDefaultInfinity: true })),
      x: fc.jsonValue({ maxDepth: 3 }),
      'a.b': fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('\ud800', 'a\udc00\ud800')),
      é: fc.jsonValue({ maxDepth: 1 }),
    },
    { requiredKeys: ['n'] },
  );
  const inserts = [
    '',
    ...'",:{}[]\\ 0-e.+\t\r\f\x01',
    '"n":1,',
    '\\u12',
    '\\u006e',
    '\\ud83d',
    'null',
    'tru',
  ];
  const damage = fc.tuple(fc.nat(), fc.nat(2), fc.constantFrom(...inserts));
  return forAll(
    fc.array(row, { minLength: 1 }),
    fc.array(damage, { minLength: 99, maxLength: 99 }),
    machines,
    async (rows, damages, machine) => {
      const whole = rows.map((one) => JSON.stringify(one));
      const damaged = damages.map(([at, length, text], i) => {
        const line = [...whole[i % whole.length]];
        return line.toSpliced(at % line.length, length, text).join('');
      });
      const lines = [...whole, ...damaged];
      const fit = copier(wanted);
      const expected = lines.map((line) => {
        try {
          const value = JSON.parse(line);
          return fit({ ...value, 'a.b': value['a.b'] ?? undefined });
        } catch {
          return undefined;
        }
      });
      const got = await lenientOutcomeOf(
        readJsonLines,
        write('rows', lines.join('\n')),
        { codec: wanted },
        machine,
      );
      expect(got.rows).toEqual(expected.filter(Boolean));
      expect(got.bad.map(({ line }) => line - 1)).toEqual(range(lines.length).filter((i) => !expected[i]));
    },
  );
});

const read = (lines, shape) =>
  outcomeOf(readJsonLines, write('rows.jsonl', lines.join('\n')), { codec: shape });
const many = range(100).map((id) => `{"id": ${id}, "note": "n"}`);

test('a line is not taken to have the keys of the line before', async () => {
  const filler = (count) =>
    range(count)
      .map((i) => `"k${i}":0,`)
      .join('');
  const lines = [
    '{"id":0,"idx":9}',
    '{"idx":9,"id":1}',
    '{"a":{"id":9},"id":2}',
    '{"a":9,"id":3}',
    '{"a":9,"\\u0069d":4}',
    '{"a":9,"id" :5}',
    `{${filler(127)}"id":6,"z":9}`,
    `{${filler(300)}"id":7,"z":9}`,
    '{"a long key that takes several vectors":9,"id":8}',
    '{"a long key that takes several vectors, and more":0,"id":9}',
  ];
  expect((await read(lines, struct({ id: u32 }))).rows).toEqual(range(10).map((id) => ({ id })));
});

test('a codec gives its fields alone, in any order and layout', async () => {
  const deep = `{"id":102,"a":${'['.repeat(50_000)}${']'.repeat(50_000)}}`;
  const lines = [...many, '{ "note":[], "id" : 1e2 }', '', '\u00a0', '{"id":"first","\\u0069d":101}', deep];
  expect((await read(lines, struct({ id: u32 }))).rows).toEqual(range(103).map((id) => ({ id })));
  expect((await read(['[1]', '[]'], array(u32))).rows).toEqual([[1], []]);
});

test.each([
  ['{"id": -1, "note": "n"}', 'rows.jsonl:101: id: -1 does not fit u32'],
  ['{"id": "1"}', "rows.jsonl:101: id: '1' does not fit u32"],
  ['{"note": "n"}', 'rows.jsonl:101: id: undefined does not fit u32'],
  ['{"Id": 1}', 'The line has no such key'],
  ['{"id": 1, "note": "n",}', 'rows.jsonl:101: the line is not JSON'],
  ['null', 'rows.jsonl:101: null does not fit'],
])('%s is refused with its line', async (line, message) =>
  expect((await read([...many, line], struct({ id: u32 }))).error).toContain(message),
);

test.each([undefined, struct({ id: u32 })])(
  'a document of several lines is told from JSON Lines (%#)',
  async (shape) => {
    for (const lines of [
      ['[', '{"id":1}', ']'],
      ['[{"id":1},', '{"id":2}]'],
      ['{', '  "id": 1', '}'],
    ])
      expect((await read(lines, shape)).error).toMatch(/:1: the line is not JSON: .*each value has one line/);
    expect((await read(['{"id":1'], shape)).error).not.toContain('each value has one line');
  },
);

const LONG = 1_500_000_000_000_000_001n;

test.each([
  [
    struct({ a: u64, b: i64, c: u64 }),
    `{"a":${LONG},"b":"-${LONG}","c":5e2}`,
    { a: LONG, b: -LONG, c: 500n },
  ],
  [struct({ a: array(struct({ b: u64 })) }), `{"a":[{"x":"\\"1","b":${LONG}}]}`, { a: [{ b: LONG }] }],
  [tuple(i64, optional(u64), optional(any)), `[${LONG},null,null]`, [LONG, undefined, null]],
  [union('is', { a: { id: f64 }, b: { id: u64 } }), `{"is":"b","id":${LONG}}`, { is: 'b', id: LONG }],
  [
    struct({ a: optional(string), b: nullable(u32), c: optional(array(u32)) }),
    '{"a":null,"b":null,"c":null}',
    { b: null },
  ],
])('long integers are exact, and null is a missing value (%#)', async (shape, line, value) =>
  expect(await read([line], shape)).toEqual({ rows: [value], warnings: [] }),
);

test.each([undefined, struct({ id: f64 }), struct({ id: any })])(
  'an integer that loses digits gets a warning (%#)',
  async (shape) => {
    const { warnings } = await read([`{"id":${2 ** 60 / 128},"text":"${LONG}"}`, `{"id":${LONG}}`], shape);
    expect(warnings).toEqual([expect.stringContaining(`rows.jsonl:2: warning: ${LONG} is rounded`)]);
  },
);
