// The scanner and the cutting of a file among ranks, against a reader that takes one character at a time.
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { codec } from 'multipol';
import { readColumns, readCsv } from 'multipol/io';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/commands.js';
import { lenientOutcomeOf, machines, outcomeOf, textOf } from '../support/reading.js';
import { range } from '../support/schedules.js';
import { propertyTest, RUNS } from './property-test.js';

const { write } = scratchFolder();

/** Gives each record's line, its cells, and whether its quotes are at fault. */
function plainRecords(text, { delimiter, quote, escape, comment }) {
  const records = [];
  for (let at = 0, line = 1; at < text.length; line++, at++) {
    const record = { line, cells: [], isBad: false, isBlank: true };
    if (comment && text.startsWith(comment, at)) at = `${text}\n`.indexOf('\n', at);
    else
      for (; ; at++) {
        while (text[at] === ' ' || (text[at] === '\t' && delimiter !== '\t')) at++;
        let [quoted, rest] = [undefined, ''];
        if (text[at] === quote) {
          for (quoted = '', at++; text[at] !== quote || text[at + 1] === quote; at++) {
            if (at >= text.length) return [...records, { ...record, neverEnds: true }];
            const isEscape = text[at] === escape && (text[at + 1] === quote || text[at + 1] === escape);
            if (text[at] === quote || isEscape) at++;
            else if (text[at] === '\n') [quoted, line] = [quoted.replace(/\r{1,2}$/, ''), line + 1];
            quoted += text[at];
          }
          at++;
        }
        for (; at < text.length && text[at] !== delimiter && text[at] !== '\n'; at++) rest += text[at];
        record.cells.push(quoted ?? rest.trim());
        record.isBad ||= quoted !== undefined && rest.trim() !== '';
        record.isBlank &&= quoted === undefined && rest.trim() === '' && text[at] !== delimiter;
        if (text[at] !== delimiter) break;
      }
    if (!record.isBlank) records.push(record);
  }
  return records;
}

const dialects = fc.record({
  delimiter: fc.constantFrom(',', '\t'),
  quote: fc.constantFrom('"', '"', "'", false),
  escape: fc.constantFrom(undefined, '\\'),
  comment: fc.constantFrom(undefined, '#', '//'),
  shortRows: fc.constantFrom(undefined, 'pad'),
});
const UNITS = [
  ...',,,\t\t\n\n""\'\\ #a1é\u00a0',
  '\r\n',
  '\r\r\n',
  '//',
  'x\ry',
  '"",',
  ',"',
  '"\n',
  'twenty plain letters',
];

propertyTest(
  'any text is read as the plain reader reads it, however it is cut',
  RUNS,
  dialects,
  fc.array(textOf(UNITS, 12), { maxLength: 12 }),
  fc.constantFrom(1, 1, 1, 1, 1, 1, 1, 1, 1, 3000),
  machines,
  async (dialect, lines, copies, machine) => {
    const text = `first\n${`${lines.join('\n')}\n`.repeat(copies)}`;
    const options = { ...dialect, header: ['a', 'b', 'c'], skip: 1 };
    const { rows, bad, error } = await lenientOutcomeOf(readCsv, write('any.csv', text), options, machine);
    const records = plainRecords(text, dialect).slice(1);
    const unended = records.find(({ neverEnds }) => neverEnds);
    const isGood = ({ cells, isBad, neverEnds }) =>
      !isBad && !neverEnds && !cells.slice(3).some(Boolean) && (cells.length >= 3 || dialect.shortRows);
    const expected = records.filter(isGood).map(({ cells: [a, b = '', c = ''] }) => ({ a, b, c }));
    expect(
      JSON.stringify(rows) === JSON.stringify(expected),
      JSON.stringify([rows.slice(0, 9), expected.slice(0, 9)]),
    ).toBe(true);
    if (error !== undefined) expect(error).toContain(`any.csv:${unended?.line}: a quoted cell never ends`);
    const others = records.filter((record) => !isGood(record) && !(error && record === unended));
    expect(bad.map(({ line }) => line).join()).toBe(others.map(({ line }) => line).join());
  },
);

const digits = (least, most) =>
  fc.string({ unit: fc.constantFrom(...'0123456789059'), minLength: least, maxLength: most, size: 'max' });
const numerals = fc.oneof(
  fc.double().map(String),
  fc.bigInt(-(2n ** 64n), 2n ** 65n).map(String),
  fc
    .constantFrom(8n, 16n, 31n, 32n, 53n, 63n, 64n)
    .chain((bits) =>
      fc
        .tuple(fc.constantFrom(1n, -1n), fc.bigInt(-2n, 2n))
        .map(([sign, step]) => String(sign * 2n ** bits + step)),
    ),
  fc
    .tuple(
      fc.constantFrom('', '', '-', '+'),
      digits(0, 12),
      fc.constantFrom('', '.', '.'),
      digits(0, 12),
      fc.constantFrom('', '', 'e5', 'E-7', 'e+22', 'e-23', 'e'),
    )
    .map((parts) => parts.join('')),
  // These lie half way between two doubles, or nearly.
  fc
    .tuple(fc.bigInt(2n ** 52n, 2n ** 53n), fc.constantFrom('.5', '.501', '.499'))
    .map((parts) => parts.join('')),
  textOf([...'019.-+ex', 'Infinity', 'NaN'], 5),
);

test.each(['f64', 'f32', 'u8', 'i8', 'u16', 'i16', 'u32', 'i32', 'u64', 'i64'])(
  '%s is what Number or BigInt gives, or a bad record',
  (type) =>
    fc.assert(
      fc.asyncProperty(
        fc.array(numerals, { minLength: 300, maxLength: 300 }),
        fc.constantFrom('.', ','),
        async (cells, decimal) => {
          const bits = Number(type.slice(1));
          const valueOf = (cell) => {
            const number = cell === '' ? NaN : Number(cell);
            if (Number.isNaN(number) && cell !== 'NaN') return undefined;
            if (type === 'f64') return number;
            if (type === 'f32')
              return Number.isFinite(number) && !Number.isFinite(Math.fround(number))
                ? undefined
                : Math.fround(number);
            const whole = /^[+-]?\d+$/.test(cell)
              ? BigInt(cell)
              : Number.isSafeInteger(number)
                ? BigInt(number)
                : undefined;
            if (
              whole === undefined ||
              (type[0] === 'u' ? BigInt.asUintN : BigInt.asIntN)(bits, whole) !== whole
            )
              return undefined;
            return bits === 64 ? whole : Number(whole);
          };
          const path = write(
            'numbers.csv',
            `x;i\n${cells.map((cell, i) => `${cell.replaceAll('.', decimal)};${i}\n`).join('')}`,
          );
          const options = { codec: codec.struct({ x: codec[type], i: codec.u32 }), decimal, delimiter: ';' };
          const { rows, bad } = await lenientOutcomeOf(readCsv, path, options, { ranks: 1 });
          expect(rows).toEqual(
            cells.map((cell, i) => ({ x: valueOf(cell), i })).filter(({ x }) => x !== undefined),
          );
          expect(rows.length + bad.length).toBe(cells.length);
        },
      ),
      { numRuns: type === 'f64' ? 60 : 6 },
    ),
);

const { bool, f64, i64, nullable, optional, string, struct, u16 } = codec;
const sale = struct({
  shop: string,
  note: optional(string),
  price: optional(f64),
  id: nullable(i64),
  count: u16,
  paid: bool,
});
const sales = fc.array(
  fc.record({
    shop: textOf([...'ab,"\né😀'], 6),
    note: fc.option(textOf([...'ab "'], 40), { nil: undefined }),
    price: fc.option(
      fc.double({ noNaN: true, noDefaultInfinity: true }).map((x) => x + 0),
      { nil: undefined },
    ),
    id: fc.option(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)),
    count: fc.nat(65_535),
    paid: fc.boolean(),
  }),
  { minLength: 1 },
);
const cellOf = (value) => (typeof value === 'string' ? `"${value.replaceAll('"', '""')}"` : (value ?? ''));
const jsonOf = (row) =>
  JSON.stringify(row, (_, value) => (typeof value === 'bigint' ? `<${value}>` : value)).replace(
    /"<(.*?)>"/,
    '$1',
  );
const FORMATS = {
  csv: (rows) => [
    `extra,${Object.keys(rows[0])}`,
    ...rows.map((row) => `-,${Object.values(row).map(cellOf)}`),
  ],
  json: (rows) => rows.map(jsonOf),
};

/** Reads columns, and takes them apart by their layout alone. */
const readByColumns = (rank, paths, each, options) =>
  readColumns(
    rank,
    paths,
    ({ shop, note, price, id, count, paid }, missing) => {
      expect([Object.keys(missing), count.constructor, id.constructor]).toEqual([
        ['note', 'price', 'id'],
        Uint16Array,
        BigInt64Array,
      ]);
      for (const i of range(shop.length))
        each({
          shop: Buffer.from(shop.bytes.subarray(shop.offsets[i], shop.offsets[i + 1])).toString(),
          note: missing.note[i] ? note.at(i) || undefined : note.at(i),
          price: missing.price[i] && Number.isNaN(price[i]) ? undefined : price[i],
          id: missing.id[i] && id[i] === 0n ? null : id[i],
          count: count[i],
          paid: paid[i] === 1,
        });
    },
    options,
  );

for (const format of Object.keys(FORMATS))
  propertyTest(
    `columns of ${format} have the rows, also around bad ones`,
    30,
    sales,
    fc.constantFrom(1, 1, 1, 1, 1500),
    fc.boolean(),
    machines,
    async (some, copies, isGzip, machine) => {
      const rows = range(copies).flatMap(() => some);
      const lines = FORMATS[format](rows).flatMap((line, i) => (i % 701 === 2 ? [line, 'bad'] : line));
      const path = write('sales', (isGzip ? gzipSync : String)(lines.join('\n')));
      const got = await lenientOutcomeOf(readByColumns, path, { codec: sale }, machine);
      const texts = (all) => (isGzip ? all.map(jsonOf).sort() : all.map(jsonOf)).join();
      expect([got.error, got.bad.length]).toEqual([undefined, lines.filter((line) => line === 'bad').length]);
      expect(texts(got.rows) === texts(rows)).toBe(true);
      if (format === 'csv' && copies === 1 && some.length < 2)
        expect((await outcomeOf(readCsv, path, { codec: sale })).rows).toEqual(rows);
    },
  );
