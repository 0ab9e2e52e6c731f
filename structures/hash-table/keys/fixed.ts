import { type Codec, type FixedLayout, specialise } from '../../../lib/index.js';
import { hasKind, SEED } from '../../../lib/internal.js';
import { memoise } from '../../memoise.js';
import type { Keys } from './keys.js';

/** The one-to-one mixing function that the kernels hash with. */
export function scramble(x: number): number {
  x = Math.imul(x ^ (x >>> 16), 0x21f0aaad);
  x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
  return x ^ (x >>> 15);
}

function unscramble(x: number): number {
  x = Math.imul(x ^ (x >>> 15) ^ (x >>> 30), 0x97132227);
  x = Math.imul(x ^ (x >>> 15) ^ (x >>> 30), 0x333c4925);
  return x ^ (x >>> 16);
}

/**
 * The hash has replaced the first word, which `unpack` computes back from it and the other words.
 * @param writesAll The codec is known to write every byte of its width. Any other byte must be cleared, or equal keys would differ.
 */
function fixedKeyCode<K>(
  layout: FixedLayout<K>,
  writesAll: boolean,
  seed: number,
  forwards: typeof scramble,
  backwards: typeof unscramble,
): Keys<K> {
  const { store: storeBytes, load } = layout;
  const width = Math.max(4, (layout.width + 3) & ~3);
  const plain = new DataView(new ArrayBuffer(width));
  const storePadded = (view: DataView, at: number, key: K): void => {
    for (let i = writesAll ? width - 4 : 0; i < width; i += 4) view.setInt32(at + i, 0, true);
    storeBytes(view, at, key);
  };
  const store = writesAll && width === layout.width ? storeBytes : storePadded;
  return {
    width,
    store,
    write(writer, key) {
      const at = writer.claim(width);
      store(writer.view, at, key);
    },
    unpack(source, at, hash) {
      let rest = seed;
      for (let i = 4; i < width; i += 4) {
        const word = source.view.getInt32(at + i - 4, true);
        plain.setInt32(i, word, true);
        rest = forwards(rest ^ word);
      }
      const first = backwards(hash) ^ rest;
      plain.setInt32(0, first, true);
      return load(plain, 0);
    },
  };
}

const codeFor = memoise((key: Codec<unknown>) => {
  const make = specialise(fixedKeyCode, key.name);
  return make(key.fixed as FixedLayout<unknown>, !hasKind(key, undefined), SEED, scramble, unscramble);
});

/** Tables with one key codec of fixed width share this code, so that V8 can inline it in a loop that goes through several of them in turn. */
export const fixedKeys = <K>(key: Codec<K>): Keys<K> => codeFor(key as Codec<unknown>) as Keys<K>;
