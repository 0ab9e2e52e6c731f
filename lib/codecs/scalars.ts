import { canonical, type Codec, fixedWidth, misfit } from './codec.js';

/** An integer from 0 to 2^32 - 1. */
export const u32: Codec<number> = canonical(
  fixedWidth('u32', {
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
  fixedWidth('i32', {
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

const loadDouble = (view: DataView, at: number): number => view.getFloat64(at, true);

/** Any number. As keys, 0 equals -0 and NaN equals NaN, as in a `Map`. */
export const f64: Codec<number> = {
  ...fixedWidth('f64', { width: 8, store: storeDouble, load: loadDouble }),
  canonical: canonical(
    fixedWidth('f64', {
      width: 8,
      store: (view, at, value) => storeDouble(view, at, value === 0 ? 0 : Number.isNaN(value) ? NaN : value),
      load: loadDouble,
    }),
  ),
};

/** A bigint from 0 to 2^64 - 1. */
export const u64: Codec<bigint> = canonical(
  fixedWidth('u64', {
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

/** `true` or `false`. */
export const bool: Codec<boolean> = canonical(
  fixedWidth('bool', {
    width: 1,
    store(view, at, value) {
      if (typeof value !== 'boolean') misfit(value, 'bool', 'true or false');
      view.setUint8(at, Number(value));
    },
    load: (view, at) => view.getUint8(at) !== 0,
  }),
);

/** No data, for a message that is only a signal or a procedure with no result. */
export const none: Codec<void> = fixedWidth<void>('none', { width: 0, store() {}, load() {} });
