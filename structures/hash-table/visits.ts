// Calling a function of the user's on one entry.
import { type Port, type Reader, type Receive, specialise } from '../../lib/index.js';
import type { Entry } from './entry.js';
import type { Part } from './part.js';
import type { Payload } from './payloads.js';
import { Arena, type Shard } from './storage/shard.js';

export type Visitor<K, V, Argument, Result> = (
  entry: Entry<K, V>,
  argument: Argument,
  from: number,
) => Result;

/**
 * Calls the function, and stores what it leaves, even if it throws. The shard must then be reshaped if it is due.
 * @param slot As `find` gives it.
 * @param source Has the packed key at `at`. Without it, the key is the one in the slot.
 */
export type Visit<Argument, Result> = (
  shard: Shard,
  slot: number,
  source: Reader | undefined,
  at: number,
  argument: Argument,
  from: number,
) => Result;

/** Each function has a class of entries to itself, so that V8 inlines its accessors, and mostly never makes the object. */
function visitCode<K, V, Argument, Result>(
  part: Part<K, V>,
  fn: Visitor<K, V, Argument, Result>,
): Visit<Argument, Result> {
  const { store, onNew } = part;
  const { occupy } = part.search;
  const { lend, stage, place, drop } = part.values;
  const { unpack } = part.keys;
  const [UNREAD, READ, ASSIGNED, ABSENT, EXPIRED] = [0, 1, 2, 3, 4];
  const expired = (): never => {
    throw new Error(
      'An entry was used after the call that it was given to: keep its key or its value instead',
    );
  };

  class Visited implements Entry<K, V> {
    state: number;
    current: V | undefined = undefined;

    constructor(
      readonly shard: Shard,
      readonly slot: number,
      readonly source: Reader | undefined,
      readonly at: number,
    ) {
      this.state = slot < 0 ? ABSENT : UNREAD;
    }

    get key(): K {
      const { shard, slot, source, at } = this;
      if (this.state === EXPIRED) expired();
      return source
        ? unpack(source, at + 4, source.view.getInt32(at, true))
        : part.keyAt(store.shards, shard, slot);
    }

    get exists(): boolean {
      if (this.state === EXPIRED) expired();
      return this.state !== ABSENT;
    }

    get value(): V | undefined {
      if (this.state === UNREAD) {
        this.current = lend(this.shard, this.slot);
        this.state = READ;
      } else if (this.state === EXPIRED) expired();
      return this.current;
    }

    set value(value: V | undefined) {
      if (this.state === EXPIRED) expired();
      this.current = value;
      this.state = ASSIGNED;
    }

    delete(): void {
      this.value = undefined;
      this.state = ABSENT;
    }

    [Symbol.for('nodejs.util.inspect.custom')](): object {
      return this.state === EXPIRED ? {} : { key: this.key, exists: this.exists, value: this.value };
    }
  }

  const add = (shard: Shard, slot: number, source: Reader, at: number, value: V): void => {
    occupy(shard, slot, source, at);
    place(shard, slot, true);
    onNew?.(unpack(source, at + 4, source.view.getInt32(at, true)), value);
  };

  return (shard, slot, source, at, argument, from) => {
    const entry = new Visited(shard, slot, source, at);
    try {
      return fn(entry, argument, from);
    } finally {
      const { state, current } = entry;
      entry.state = EXPIRED;
      if (state === ASSIGNED || (state === READ && typeof current === 'object')) {
        stage(shard, slot, current as V);
        if (slot >= 0) place(shard, slot, false);
        else add(shard, ~slot, source as Reader, at, current as V);
      } else if (state === ABSENT && slot >= 0) {
        drop(shard, slot);
        store.remove(shard, slot);
      }
    }
  };
}

export function checkSynchronous(what: string, fn: unknown): void {
  if (typeof fn !== 'function') throw new TypeError(`${what} must be a function`);
  if (fn.constructor.name === 'AsyncFunction') throw new TypeError(`${what} cannot be async`);
}

export const visitOf = <K, V, Argument, Result>(
  part: Part<K, V>,
  fn: Visitor<K, V, Argument, Result>,
  source: unknown = fn,
): Visit<Argument, Result> =>
  specialise(visitCode<K, V, Argument, Result>, ...part.variant, source)(part, fn);

function receiveCode<K, V, Argument>(
  part: Part<K, V>,
  { width, read, end }: Payload<Argument>,
  visit: Visit<Argument, unknown>,
  port: () => Port,
): Receive {
  const { store } = part;
  const { find, keyEnd, prepare } = part.search;
  return (reader, count, from) => {
    const { view } = reader;
    const own = port();
    const start = reader.offset;
    let at = start;
    let handled = 0;
    let prepared = 0;
    store.beginWriting();
    part.isVisited = true;
    while (handled < count) {
      if (handled === prepared) prepared += prepare(view, at, count - handled, width);
      const shard = store.shardOf(view.getInt32(at, true));
      const argumentAt = keyEnd(view, at);
      visit(shard, find(shard, view, at), reader, at, read(reader, argumentAt), from);
      if (shard.isDue) store.reshape(shard);
      at = end(view, argumentAt);
      if (own.shouldYield(count - ++handled)) break;
    }
    part.isVisited = false;
    part.work.visits += handled;
    part.received(handled, at - start, width);
    reader.offset = at;
  };
}

/** Serves a table's handler. */
export function visitsOf<K, V, Argument>(
  part: Part<K, V>,
  name: string,
  payload: Payload<Argument>,
  fn: Visitor<K, V, Argument, unknown>,
  port: () => Port,
): Receive {
  return specialise(receiveCode<K, V, Argument>, ...part.variant, name, fn)(
    part,
    payload,
    visitOf(part, fn),
    port,
  );
}

/** Serves a table's procedure. */
export function callsOf<K, V, Argument, Result>(
  part: Part<K, V>,
  fn: Visitor<K, V, Argument, Result>,
): (key: K, argument: Argument, from: number) => Result {
  const { store, keys, search } = part;
  const visit = visitOf(part, fn);
  // The function may pack other keys meanwhile.
  const own = new Arena();
  return (key, argument, from) => {
    keys.pack(key);
    own.writer.offset = 0;
    own.add(keys.packed, 0, keys.packed.offset);
    store.beginWriting();
    const { reader } = own;
    const shard = store.shardOf(reader.view.getInt32(0, true));
    part.work.visits++;
    part.accessed(1);
    part.isVisited = true;
    try {
      return visit(shard, search.find(shard, reader.view, 0), reader, 0, argument, from);
    } finally {
      part.isVisited = false;
      if (shard.isDue) store.reshape(shard);
    }
  };
}
