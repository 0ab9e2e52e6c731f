import { specialise } from '../compiling/specialise.js';
import {
  canonical,
  type Codec,
  described,
  type FixedLayout,
  fixedWidth,
  misfit,
  type ScalarType,
} from './codec.js';

const scalar = <T>(type: ScalarType, layout: FixedLayout<T>): Codec<T> =>
  described(fixedWidth(type, layout), { kind: 'scalar', type });

function smallIntegerCode(
  name: string,
  width: number,
  least: number,
  refuse: typeof misfit,
): FixedLayout<number> {
  const most = least + 2 ** (8 * width) - 1;
  const wanted = `an integer from ${least} to ${most}`;
  const unused = 32 - 8 * width;
  return {
    width,
    store(view, at, value) {
      if (typeof value !== 'number' || (value | 0) !== value || value < least || value > most)
        refuse(value, name, wanted, typeof value === 'number');
      if (width === 1) view.setUint8(at, value);
      else view.setUint16(at, value, true);
    },
    load(view, at) {
      const bits = width === 1 ? view.getUint8(at) : view.getUint16(at, true);
      return least < 0 ? (bits << unused) >> unused : bits;
    },
  };
}

const smallInteger = (name: ScalarType, width: 1 | 2, least: number): Codec<number> =>
  canonical(scalar(name, specialise(smallIntegerCode, name)(name, width, least, misfit)));

/** An integer from -128 to 127. */
export const i8: Codec<number> = smallInteger('i8', 1, -128);

/** An integer from 0 to 65,535. */
export const u16: Codec<number> = smallInteger('u16', 2, 0);

/** An integer from -32,768 to 32,767. */
export const i16: Codec<number> = smallInteger('i16', 2, -32768);

/** An integer from 0 to 255. */
export const u8: Codec<number> = smallInteger('u8', 1, 0);

/** An integer from 0 to 2^32 - 1. */
export const u32: Codec<number> = canonical(
  scalar('u32', {
    width: 4,
    store(view, at, value) {
      if (typeof value !== 'number' || value >>> 0 !== value) {
        misfit(value, 'u32', 'an integer from 0 to 4294967295', typeof value === 'number');
      }
      view.setUint32(at, value, true);
    },
    load: (view, at) => view.getUint32(at, true),
  }),
);

/** An integer from -2^31 to 2^31 - 1. */
export const i32: Codec<number> = canonical(
  scalar('i32', {
    width: 4,
    store(view, at, value) {
      if (typeof value !== 'number' || (value | 0) !== value) {
        misfit(value, 'i32', 'an integer from -2147483648 to 2147483647', typeof value === 'number');
      }
      view.setInt32(at, value, true);
    },
    load: (view, at) => view.getInt32(at, true),
  }),
);

function storeDouble(view: DataView, at: number, value: number): void {
  if (typeof value !== 'number') misfit(value, 'f64', 'a number');
  view.setFloat64(at, value, true);
}

function storeSingle(view: DataView, at: number, value: number): void {
  if (typeof value !== 'number' || (Math.abs(Math.fround(value)) === Infinity && Number.isFinite(value)))
    misfit(value, 'f32', 'a number of a size up to 3.4e38, or an infinity', typeof value === 'number');
  view.setFloat32(at, value, true);
}

/** @param round Gives the number that a value is stored as. */
function float(
  name: ScalarType,
  layout: FixedLayout<number>,
  round: (value: number) => number,
): Codec<number> {
  const store: typeof layout.store = (view, at, value) => {
    layout.store(view, at, value);
    if (round(value) === 0) layout.store(view, at, 0);
    else if (Number.isNaN(value)) layout.store(view, at, NaN);
  };
  return { ...scalar(name, layout), canonical: canonical(scalar(name, { ...layout, store })) };
}

/** Any number. As keys, 0 equals -0 and NaN equals NaN, as in a `Map`. */
export const f64: Codec<number> = float(
  'f64',
  { width: 8, store: storeDouble, load: (view, at) => view.getFloat64(at, true) },
  (value) => value,
);

/** A number, which is rounded to single precision as by `Math.fround`. One that is too large for that does not fit. */
export const f32: Codec<number> = float(
  'f32',
  { width: 4, store: storeSingle, load: (view, at) => view.getFloat32(at, true) },
  Math.fround,
);

/** A bigint from 0 to 2^64 - 1. */
export const u64: Codec<bigint> = canonical(
  scalar('u64', {
    width: 8,
    store(view, at, value) {
      if (typeof value !== 'bigint' || BigInt.asUintN(64, value) !== value) {
        misfit(value, 'u64', 'a bigint from 0n to 2n ** 64n - 1n', typeof value === 'bigint');
      }
      view.setBigUint64(at, value, true);
    },
    load: (view, at) => view.getBigUint64(at, true),
  }),
);

/** A bigint from -2^63 to 2^63 - 1. */
export const i64: Codec<bigint> = canonical(
  scalar('i64', {
    width: 8,
    store(view, at, value) {
      if (typeof value !== 'bigint' || BigInt.asIntN(64, value) !== value) {
        misfit(value, 'i64', 'a bigint from -(2n ** 63n) to 2n ** 63n - 1n', typeof value === 'bigint');
      }
      view.setBigInt64(at, value, true);
    },
    load: (view, at) => view.getBigInt64(at, true),
  }),
);

/** `true` or `false`. */
export const bool: Codec<boolean> = canonical(
  scalar('bool', {
    width: 1,
    store(view, at, value) {
      if (typeof value !== 'boolean') misfit(value, 'bool', 'true or false');
      view.setUint8(at, Number(value));
    },
    load: (view, at) => view.getUint8(at) !== 0,
  }),
);

/** No data, for a message that is only a signal or a procedure with no result. */
export const none: Codec<void> = described(fixedWidth<void>('none', { width: 0, store() {}, load() {} }), {
  kind: 'constant',
});
