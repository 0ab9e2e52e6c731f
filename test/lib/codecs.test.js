import fc from 'fast-check';
import { codec, copier, Reader, Writer } from 'multipol';
import { expect, test } from 'vitest';
import { MULTIPOL, run } from '../support/commands.js';

const text = fc.oneof(
  fc.string({ size: 'medium' }),
  fc.string({
    unit: fc.integer({ min: 0, max: 0xffff }).map((code) => String.fromCharCode(code)),
    size: 'medium',
  }),
  fc.constantFrom('\ud800', 'é'.repeat(33), `${'a'.repeat(31)}€`),
);
const nested = codec.struct({ 'odd "name"': codec.bool, at: codec.struct({ x: codec.f64, y: codec.i32 }) });
const shape = codec.union('kind', { dot: {}, label: { text: codec.string } });
const plain = (fields) => fc.record(fields, { noNullPrototype: true });

test.each(
  [
    [codec.u32, fc.integer({ min: 0, max: 2 ** 32 - 1 })],
    [codec.i32, fc.integer()],
    [codec.f64, fc.double()],
    [codec.u64, fc.bigInt({ min: 0n, max: 2n ** 64n - 1n })],
    [codec.i64, fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n })],
    [codec.u8, fc.nat(255)],
    [codec.i8, fc.integer({ min: -128, max: 127 })],
    [codec.u16, fc.nat(65535)],
    [codec.i16, fc.integer({ min: -32768, max: 32767 })],
    [codec.f32, fc.float()],
    [codec.nullable(codec.optional(codec.u8)), fc.constantFrom(null, undefined, 0)],
    [codec.tuple(codec.u8, codec.f64), fc.tuple(fc.nat(255), fc.double())],
    [codec.tuple(codec.string, codec.tuple()), fc.tuple(text, fc.constant([]))],
    [shape, fc.oneof(plain({ kind: fc.constant('dot') }), plain({ kind: fc.constant('label'), text }))],
    [codec.bool, fc.boolean()],
    [codec.none, fc.constant(undefined)],
    [codec.string, text],
    [codec.bytes, fc.uint8Array({ size: 'large' }).map((bytes) => bytes.subarray(1))],
    [codec.i8Array, fc.int8Array()],
    [codec.u16Array, fc.uint16Array()],
    [codec.i16Array, fc.int16Array()],
    [codec.u32Array, fc.uint32Array()],
    [codec.i32Array, fc.int32Array()],
    [codec.u64Array, fc.bigUint64Array()],
    [codec.i64Array, fc.bigInt64Array()],
    [codec.f32Array, fc.float32Array()],
    [codec.f64Array, fc.float64Array()],
    [codec.array(codec.optional(codec.string)), fc.array(fc.option(text, { nil: undefined }))],
    [nested, plain({ 'odd "name"': fc.boolean(), at: plain({ x: fc.double(), y: fc.integer() }) })],
    [codec.struct({ name: codec.string, n: codec.i32 }), plain({ name: text, n: fc.integer() })],
    [
      codec.any,
      fc.anything({ withBigInt: true, withMap: true, withSet: true, withTypedArray: true, withDate: true }),
    ],
  ].map(([of, values]) => [of.name, of, values]),
)('%s reads back what it wrote', (_, of, arbitrary) => {
  fc.assert(
    fc.property(fc.array(arbitrary), (values) => {
      const writer = new Writer();
      codec.bool.write(writer, true);
      for (const value of values) of.write(writer, value);
      const reader = new Reader(writer.view.buffer);
      reader.take(1);
      const read = values.map(() => of.read(reader));
      new Uint8Array(writer.view.buffer).fill(0xee);
      expect(read).toEqual(values);
      expect(reader.offset).toBe(writer.offset);
      if (of.fixed) expect(writer.offset).toBe(1 + of.fixed.width * values.length);
    }),
  );
});

test.each([
  [codec.u32, [-1, 1.5, 2 ** 32, NaN, '1', 1n, null]],
  [codec.i32, [2 ** 31, -(2 ** 31) - 1, 0.5, true]],
  [codec.f64, ['1', undefined, 1n]],
  [codec.u64, [-1n, 2n ** 64n, 1]],
  [codec.bool, [0, 'true']],
  [codec.string, [1, undefined]],
  [codec.bytes, [[1], new Int8Array(1), 'a']],
  [codec.f64Array, [new Float32Array(1)]],
  [codec.array(codec.u32), ['ab', [1, -1], new Uint32Array(1)]],
  [nested, [null, 3, {}, { 'odd "name"': true, at: { x: 1 } }]],
])('$name refuses what does not fit', (of, values) => {
  for (const value of values) expect(() => of.write(new Writer(), value)).toThrow(/does not fit/);
});

test('any refuses functions and shared memory', () => {
  for (const value of [() => {}, Symbol(), new SharedArrayBuffer(1)]) {
    expect(() => codec.any.write(new Writer(), value)).toThrow(/clone/);
  }
});

test('a codec is made of codecs', () => {
  expect(() => codec.struct({ x: codec.u23 })).toThrow(/Expected a codec.*undefined/);
  expect(() => codec.struct({ ['__proto__']: codec.u32 })).toThrow(/__proto__/);
});

test('everything works where code cannot be compiled at run time', async () => {
  const args = [
    '--disallow-code-generation-from-strings',
    MULTIPOL,
    'tripuzzle',
    '--size',
    '5',
    '--hole',
    '1,1',
  ];
  expect((await run(process.execPath, args)).stdout).toContain('29,760 solutions');
});

test.each([
  [codec.u8, 256, /from 0 to 255/],
  [codec.i8, 128, /from -128 to 127/],
  [codec.u16, -1, /from 0 to 65535/],
  [codec.i16, 0.5, /from -32768 to 32767/],
  [codec.i64, 2n ** 63n, /does not fit i64/],
  [codec.i32Array, [1], /takes an Int32Array/],
  [codec.u32Array, [1], /takes a Uint32Array/],
  [codec.f32, 1e39, /does not fit f32/],
  [codec.nullable(codec.u8), undefined, /does not fit u8/],
  [codec.tuple(codec.u8, codec.u8), [1, 2, 3], /an array of 2/],
  [codec.tuple(codec.u8, codec.string), [1, 2], /^1: 2 does not fit string/],
  [shape, { kind: 'toString' }, /kind is one of 'dot', 'label'/],
  [shape, null, /kind is one of/],
  [shape, { kind: 'label' }, /^text: undefined does not fit/],
])('$name refuses what would not come back', (of, value, message) =>
  expect(() => of.write(new Writer(), value)).toThrow(message),
);

test('as keys, numbers that f32 rounds to the same are equal, in a union too', () => {
  const { canonical } = codec.union('of', { one: { x: codec.f32 } });
  const bytesOf = (x) => {
    const writer = new Writer();
    canonical.write(writer, { of: 'one', x });
    return Buffer.from(writer.view.buffer).toString('hex');
  };
  expect([-0, -1e-60, Math.fround(0.1)].map(bytesOf)).toEqual([0, 0, 0.1].map(bytesOf));
  expect(bytesOf(0.1)).not.toBe(bytesOf(0));
});

test('a string of each length around the short ones comes back whole', () => {
  const copy = copier(codec.string);
  const text = String.fromCharCode(...Array.from({ length: 40 }, (_, i) => 255 - 6 * i));
  for (let length = 0; length <= text.length; length++)
    expect(copy(text.slice(0, length))).toBe(text.slice(0, length));
});

test.each([null, undefined, 5, 'text', true, 5n, Symbol('s'), (a) => a])(
  'no struct takes %s for an object',
  (value) => {
    for (const fields of [
      { x: codec.u32 },
      { length: codec.u32 },
      { 0: codec.string },
      { x: codec.optional(codec.u8) },
      {},
    ])
      expect(() => copier(codec.struct(fields))(value)).toThrow('an object');
  },
);
