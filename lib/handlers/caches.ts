import type { Codec } from '../codecs/codec.js';
import { show } from '../errors/show.js';
import { copier } from '../codecs/copier.js';
import { hashText } from '../codecs/hash-text.js';
import type { Ledgers } from '../ledgers/ledger.js';
import type { Port } from '../messages/port.js';

const BITS = 12;

export type Send<T> = (to: number, value: T) => void;
type Key = number | string;

/** How a handler's messages are combined at the sender. */
export interface Combining<T> {
  /** Messages to one rank that have the same key can become one. */
  key: (value: T) => number | string;
  /** Gives the message that stands for two. It must be associative and commutative, and keep the key. */
  merge: (a: T, b: T) => T;
}

function hashOf(key: Key): number {
  if (typeof key === 'number') return (key | 0) ^ ((key / 2 ** 32) | 0);
  if (typeof key !== 'string')
    throw new TypeError(`The key of a message must be a number or a string, not ${show(key)}`);
  return hashText(key);
}

/** A direct-mapped cache of a rank and a key: a miss costs little more than a hit, and replaces what was there. */
class DirectMappedCache {
  readonly ranks = new Int32Array(1 << BITS).fill(-1);
  readonly keys = new Array<Key>(1 << BITS).fill(0);

  slotOf(to: number, key: Key): number {
    return Math.imul(hashOf(key) + Math.imul(to, 0x632be5ab), 0x9e3779b1) >>> (32 - BITS);
  }

  has(slot: number, to: number, key: Key): boolean {
    return this.ranks[slot] === to && this.keys[slot] === key && to >= 0;
  }

  set(slot: number, to: number, key: Key): void {
    this.ranks[slot] = to;
    this.keys[slot] = key;
  }
}

/** Holds messages back, to merge later ones into them, until their slot is needed or the buffers are flushed. */
export function combining<T>(
  port: Port,
  codec: Codec<T>,
  { key: keyOf, merge }: Combining<T>,
  send: Send<T>,
): Send<T> {
  const copy = copier(codec);
  const cache = new DirectMappedCache();
  const values = new Array<T | undefined>(1 << BITS).fill(undefined);
  const filled: number[] = [];
  const empty = (): void => {
    for (let slot = filled.pop(); slot !== undefined; slot = filled.pop()) {
      send(cache.ranks[slot], values[slot] as T);
      cache.ranks[slot] = -1;
      values[slot] = undefined;
    }
  };
  return (to, given) => {
    if (port.endpoint.declared[to] === undefined) return send(to, given);
    const value = copy(given);
    const key = keyOf(value);
    const slot = cache.slotOf(to, key);
    if (cache.has(slot, to, key)) return void (values[slot] = copy(merge(values[slot] as T, value)));
    if (cache.ranks[slot] >= 0) send(cache.ranks[slot], values[slot] as T);
    else if (filled.push(slot) === 1) port.beforeFlush(empty);
    cache.set(slot, to, key);
    values[slot] = value;
  };
}

/** Drops a message that was sent before under the same tags, since any sync that must wait for it waits for that one. */
export function droppingDuplicates<T>(
  port: Port,
  ledgers: Pick<Ledgers, 'phasesEnded'>,
  keyOf: (value: T) => Key,
  send: Send<T>,
): Send<T> {
  const cache = new DirectMappedCache();
  const stamps = new Float64Array(1 << BITS);
  return (to, value) => {
    const key = keyOf(value);
    const slot = cache.slotOf(to, key);
    const stamp = ledgers.phasesEnded * 2 ** 16 + port.endpoint.accounts.tags;
    if (cache.has(slot, to, key) && stamps[slot] === stamp && !port.endpoint.disposed) return;
    send(to, value);
    cache.set(slot, to, key);
    stamps[slot] = stamp;
  };
}
