// The way of a key and its payload into a message.
import { type FixedLayout, type Port, specialise } from '../../lib/index.js';
import type { Keys } from './keys/keys.js';
import type { Payload } from './payloads.js';

/** Sends the key that was packed last. */
export type Emit<T> = (owner: number, payload: T) => void;

/** A way to a port that may hold messages back. */
export interface Outlet<T> {
  readonly emit: Emit<T>;
  /** Sends all that it holds, as it must before any other operation. */
  readonly empty: () => void;
}

/** Finds the rank of a key. */
export interface Routes<K> {
  /** Whether the route alone decides, so that `choose` needs no key. */
  readonly isByHash: boolean;
  readonly choose: (route: number, key: K) => number;
}

function spreadCode(ranks: number): (route: number) => number {
  return (route) => Math.imul(route >>> 13, ranks) >>> 19;
}

export function routesOf<K>(ranks: number, owner: ((key: K) => number) | undefined): Routes<K> {
  return {
    isByHash: owner === undefined,
    choose: owner ? (_, key) => owner(key) : specialise(spreadCode)(ranks),
  };
}

function emitCode<K, T>({ packed }: Keys<K>, port: Port, { write }: Payload<T>): Emit<T> {
  return (owner, payload) => {
    const writer = port.begin(owner);
    const { view, offset: length } = packed;
    const at = writer.claim(length);
    const target = writer.view;
    for (let i = 0; i < length; i += 4) target.setInt32(at + i, view.getInt32(i, true), true);
    write(writer, payload);
    port.commit(writer);
  };
}

/** The same for a message of known size, which needs one claim and no cursor. */
function fixedEmitCode<K, T>(
  { packed, width: keyWidth }: Keys<K>,
  port: Port,
  { store }: FixedLayout<T>,
  width: number,
): Emit<T> {
  const words = new Int32Array(packed.view.buffer);
  return (owner, payload) => {
    const writer = port.begin(owner);
    const at = writer.claim(width);
    const { view } = writer;
    view.setInt32(at, words[0], true);
    for (let i = 4; i < keyWidth; i += 4) view.setInt32(at + i, words[i >> 2], true);
    store(view, at + keyWidth, payload);
    port.commit(writer);
  };
}

export const emitOf = <K, T>(keys: Keys<K>, port: Port, payload: Payload<T>, variant: unknown[]): Emit<T> =>
  keys.width > 0 && payload.fixed
    ? specialise(fixedEmitCode<K, T>, ...variant)(keys, port, payload.fixed, keys.width + payload.width)
    : specialise(emitCode<K, T>, ...variant)(keys, port, payload);

function keyedSendCode<K, T>(
  { pack }: Keys<K>,
  { choose }: Routes<K>,
  emit: Emit<T>,
): (key: K, payload: T) => void {
  return (key, payload) => emit(choose(pack(key), key), payload);
}

export const senderOf = <K, T>(
  keys: Keys<K>,
  routes: Routes<K>,
  emit: Emit<T>,
  variant: unknown[],
): ((key: K, payload: T) => void) => specialise(keyedSendCode<K, T>, ...variant)(keys, routes, emit);
