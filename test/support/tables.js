import { codec } from 'multipol';
import { SEED } from '../../dist/lib/kernels/layout.js';

/** Each maps small numbers to different keys, among them those that tables often reserve, and one whose hash is 0. */
export const KEYS = [
  [codec.u32, (n) => [0, 2 ** 32 - 1, SEED][n] ?? n],
  [codec.i32, (n) => 1 - n],
  [codec.u8, (n) => n],
  [codec.f64, (n) => [0, NaN, -Infinity][n] ?? n / 3],
  [codec.u64, (n) => BigInt(n) << 33n],
  [codec.i64, (n) => 5n - BigInt(n)],
  [
    codec.string,
    (n) => ['', '\0', '\0\0', '\ud800', '\ud801'][n] ?? ['k€', 'é', 'abc'][n % 3].repeat(n % 50) + n,
  ],
  [codec.bytes, (n) => new Uint8Array(2 * n).fill(200)],
  [codec.struct({ odd: codec.bool, half: codec.u32 }), (n) => ({ odd: n % 2 === 1, half: n >> 1 })],
  [codec.tuple(codec.string, codec.string), (n) => ['x'.repeat(n % 5), 'x'.repeat(n / 5)]],
];

/** Each has a value for a number, a merge that shows the order, and whether that is associative and commutative. */
export const VALUES = [
  [codec.f64, (n) => n, (a, b) => 2 * a + b],
  [codec.u32, (n) => n, (a, b) => a + b, true],
  [codec.bool, (n) => n % 2 === 0, (a, b) => a !== b, true],
  [
    codec.struct({ a: codec.u8, b: codec.f64 }),
    (n) => ({ a: n, b: 0 }),
    (x, y) => ((x.b += x.a), (x.a = y.a), x),
  ],
  [codec.i32, (n) => n, undefined],
  [codec.string, String, undefined],
  [codec.string, (n) => 'é'.repeat(4 * n), (a, b) => a + b, true],
  [codec.array(codec.u32), (n) => Array(n).fill(n), (a, b) => (a.push(...b), a)],
  [codec.any, (n) => new Set([n]), (a, b) => a.add([...b][0] + a.size)],
];

/** A codec of the user's own: a fixed one that takes `width` bytes in a slot and a message, so that few entries make a large table. */
export function padded({ name, fixed, write, read }, width) {
  const own = {
    name: `padded(${name}, ${width})`,
    fixed: { ...fixed, width },
    write: (writer, value) => (write(writer, value), writer.claim(width - fixed.width)),
    read: (reader) => [read(reader), reader.take(width - fixed.width)][0],
  };
  return Object.assign(own, { canonical: own });
}
