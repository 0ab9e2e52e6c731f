// Fuzzes the scanner's kernels, which no public interface can give bytes that are not UTF-8, or surround with other memory.
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { NOT_AN_OBJECT, PADDING, UNDECIDED, WRONG_WIDTH } from '../../dist/io/scanner/layout.js';
import { ScannerMemory } from '../../dist/io/scanner/memory.js';
import { Scanner } from '../../dist/io/scanner/scanner.js';
import { ColumnConverter } from '../../dist/io/tables/column-converter.js';
import { range } from '../support/schedules.js';
import { propertyTest } from './property-test.js';

const TYPES = ['f64', 'f32', 'i16', 'u32', 'u64', 'i64', 'bool', 'string'];
const ROWS = 5;
const ROOM = ColumnConverter.bytesFor(ROWS);

function memoryOf(kernels) {
  vi.stubEnv('MULTIPOL_KERNELS', kernels);
  const memory = ScannerMemory.take(1);
  vi.unstubAllEnvs();
  return memory;
}
const [compiled, twin] = ['wasm', 'js'].map(memoryOf);

/** All that the kernels say of some bytes. The memory past their padding is filled with `around`. */
function scan(memory, grammar, bytes, around) {
  memory.release();
  const scanner = new Scanner(
    { ...grammar, maxRows: ROWS, reservedBytes: ROOM * TYPES.length },
    bytes.length,
  );
  const input = scanner.reserved + Math.ceil((ROOM * TYPES.length) / 64) * 64 + 16;
  const beyond = memory.bytes
    .subarray(input + bytes.length + PADDING + 1)
    .subarray(0, 256)
    .fill(around);
  const isTable = grammar.dialect === undefined || grammar.width > 0;
  const columns = (isTable ? TYPES : []).map((type, i) => {
    const rules = { field: { type, missing: {} }, column: 0, kinds: 14, missingKinds: 17 };
    return new ColumnConverter(rules, scanner, scanner.reserved + ROOM * i, '.');
  });
  scanner.load(bytes);
  expect(scanner.memory === memory && memory.bytes.subarray(input, input + bytes.length).equals(bytes)).toBe(
    true,
  );
  const ends =
    grammar.dialect &&
    [false, true].map((isInside) => [scanner.endsInside(isInside), scanner.recordEnds(isInside)]);
  const rows = [];
  while (scanner.split()) {
    const found = range(scanner.count).map((row) => {
      const cells = range(scanner.widthOf(row)).map((i) => scanner.cellOf(row, i));
      const flags = scanner.flagsOf(row);
      return {
        at: [scanner.startOf(row), scanner.endOf(row)],
        flags,
        cells: cells.map((cell) => [scanner.kindOf(cell), scanner.textOf(cell)]),
      };
    });
    for (const column of columns) {
      const before = range(scanner.count).map((row) => scanner.flagsOf(row));
      column.convert();
      for (const [row, one] of found.entries()) {
        const isDecided = !((before[row] | scanner.flagsOf(row)) & (UNDECIDED | WRONG_WIDTH | NOT_AN_OBJECT));
        if (isDecided && column !== columns.at(-1))
          one[column.rules.field.type] = [column.missing[row], column.values[row]];
      }
    }
    rows.push(
      ...found,
      columns.length > 0 ? Buffer.from(columns.at(-1).gather(scanner.scratch)).toString('hex') : '',
    );
  }
  expect([scanner.isDone, beyond.every((byte) => byte === around)]).toEqual([true, true]);
  return { ends, rows };
}

const UNITS = [
  ...[
    ...',,,;\t  \n\n""\'\\#{}[]:-.e019x\r\0',
    '\r\n',
    'é',
    '\u00a0',
    '\ufeff',
    '\u2003',
    'true',
    'null',
    '{"a":',
    '"b":',
    '}\n',
    '\\u00e9',
  ],
  ...['1234567', 'a,b\n', 'thirty letters with no mark in'],
].map((unit) => Buffer.from(unit));
const inputs = fc
  .array(fc.oneof({ arbitrary: fc.constantFrom(...UNITS), weight: 20 }, fc.uint8Array({ maxLength: 2 })), {
    maxLength: 80,
    size: 'max',
  })
  .map((units) => Buffer.concat(units));
const grammars = fc.oneof(
  fc.constant({ names: ['a', 'b', ''] }),
  fc
    .record({
      dialect: fc.record({
        delimiter: fc.constantFrom(',', '\t', ' ', ';'),
        quote: fc.constantFrom('"', '"', ''),
        escape: fc.constantFrom('', '\\'),
        comment: fc.constantFrom('', '#'),
      }),
      width: fc.constantFrom(0, 1, 2),
      padsRows: fc.boolean(),
      isByLine: fc.boolean(),
    })
    .map((grammar) => ({ ...grammar, names: grammar.width === 2 ? ['a', 'b'] : [] })),
);

test('one memory has the compiled kernels, and the other their twins', () =>
  expect([compiled, twin].map(({ bytes }) => bytes.buffer instanceof SharedArrayBuffer)).toEqual([
    true,
    false,
  ]));

propertyTest(
  'the kernels end, agree with their twins, and neither read nor write outside their input',
  Number(process.env.FUZZ_RUNS ?? 2000),
  grammars,
  inputs,
  (grammar, bytes) => {
    const expected = scan(twin, grammar, bytes, 0);
    for (const around of Buffer.from('",1')) expect(scan(compiled, grammar, bytes, around)).toEqual(expected);
  },
);

test('records end for the split where they do for the search by quotes', () =>
  fc.assert(
    fc.property(grammars, inputs, (grammar, bytes) => {
      fc.pre(grammar.dialect !== undefined);
      const { dialect } = grammar;
      for (const row of scan(compiled, { dialect }, bytes, 0).rows.filter((one) => typeof one === 'object')) {
        const endsInside = (length) =>
          Scanner.borrow({ dialect }, bytes.subarray(0, length), (scanner) => scanner.endsInside(false));
        const [start, end] = row.at;
        expect(endsInside(start)).toBe(false);
        for (let at = bytes.indexOf(10, start); at >= 0 && at < end; at = bytes.indexOf(10, at + 1))
          expect(endsInside(at + 1)).toBe(true);
        if (end + 1 < bytes.length) expect(endsInside(end + 1)).toBe(false);
      }
    }),
    { numRuns: 1000 },
  ));
