// A visit calls a function of the user's on one entry.
import { type DistributedObject, type Port, specialise } from '../../../lib/index.js';
import type { Entry } from '../entry.js';
import { keyOfRecord } from '../keys/keys.js';
import type { Part } from '../part.js';
import { keyEnd, type Payload } from '../payloads.js';
import type { ShardView } from '../storage/version.js';
import type { Store } from '../storage/store.js';
import { type CheckResult, warnOfPromises } from './returned-promises.js';
import { admit, type Apply, type Found, type Admitted, searchOf } from './receiving.js';

export type Visitor<K, V, Argument, Result> = (
  entry: Entry<K, V>,
  argument: Argument,
  from: number,
) => Result;

/**
 * Calls the function, and stores what it leaves, even if it throws.
 * @param slot The key's slot, or 0.
 * @param record The place in the store's inbox of a record that has the key.
 * @param shard If it is given there is no record, and the key is the one in the slot.
 */
export type Visit<Argument, Result> = (
  store: Store,
  slot: number,
  record: number,
  shard: ShardView | undefined,
  argument: Argument,
  from: number,
) => Result;

/** Each function has a class of entries to itself, so that V8 inlines its accessors, and mostly never makes the object. */
function visitCode<K, V, Argument, Result>(
  part: Part<K, V>,
  fn: Visitor<K, V, Argument, Result>,
  keyOf: typeof keyOfRecord,
  checkResult: CheckResult,
  checkOnNew: CheckResult,
): Visit<Argument, Result> {
  const { keys, onNew } = part;
  const { valueAt } = part.layout;
  const { lend, prepare, place, drop } = part.values;
  const [UNREAD, READ, ASSIGNED, ABSENT, EXPIRED] = [0, 1, 2, 3, 4];
  const expired = (): never => {
    throw new Error(
      'An entry was used after the call that it was given to: keep its key or its value instead',
    );
  };
  const keyIn = ({ space, inbox }: Store, record: number): K => keyOf(keys, space.reader, inbox.at + record);

  class Visited implements Entry<K, V> {
    state: number;
    current: V | undefined = undefined;

    constructor(
      readonly store: Store,
      readonly slot: number,
      readonly record: number,
      readonly shard: ShardView | undefined,
    ) {
      this.state = slot === 0 ? ABSENT : UNREAD;
    }

    get key(): K {
      const { store, slot, record, shard } = this;
      if (this.state === EXPIRED) expired();
      return shard ? part.keyAt(shard, slot) : keyIn(store, record);
    }

    get exists(): boolean {
      if (this.state === EXPIRED) expired();
      return this.state !== ABSENT;
    }

    get value(): V | undefined {
      if (this.state === UNREAD) {
        this.current = lend(this.store.space.view, this.slot + valueAt);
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

  const add = (store: Store, record: number, value: V): void => {
    const slot = store.add(record);
    place(store.space.view, slot + valueAt);
    const result = onNew?.(keyIn(store, record), value);
    if (typeof result === 'object') checkOnNew(result);
  };

  return (store, slot, record, shard, argument, from) => {
    const entry = new Visited(store, slot, record, shard);
    try {
      const result = fn(entry, argument, from);
      if (typeof result === 'object') checkResult(result);
      return result;
    } finally {
      const { state, current } = entry;
      const { view } = store.space;
      entry.state = EXPIRED;
      if (state === ASSIGNED || (state === READ && typeof current === 'object')) {
        prepare(view, slot === 0 ? 0 : slot + valueAt, current as V);
        if (slot !== 0) place(view, slot + valueAt);
        else add(store, record, current as V);
      } else if (state === ABSENT && slot !== 0) {
        drop(view, slot + valueAt);
        store.remove(
          shard
            ? (view.getInt32(slot, true) ^ 1) | shard.lowBit
            : view.getInt32(store.inbox.at + record, true),
          slot,
        );
      }
    }
  };
}

/** @param role What the function is, for a warning. */
export function visitOf<K, V, Argument, Result>(
  object: DistributedObject,
  part: Part<K, V>,
  fn: Visitor<K, V, Argument, Result>,
  role: string,
): Visit<Argument, Result> {
  const make = specialise(visitCode<K, V, Argument, Result>, ...part.variant, fn);
  return make(part, fn, keyOfRecord, warnOfPromises(object, role), warnOfPromises(object, 'onNew'));
}

function foundCode<Argument>(
  { read }: Payload<Argument>,
  keyWidth: number,
  visit: Visit<Argument, unknown>,
  endOfKey: typeof keyEnd,
): Found {
  return (store, slot, record, from) => {
    const { reader } = store.space;
    const argument = read(reader, endOfKey(reader.view, store.inbox.at + record, keyWidth));
    visit(store, slot, record, undefined, argument, from);
  };
}

/** Serves a table's handler. */
export function visitsOf<K, V, Argument>(
  object: DistributedObject,
  part: Part<K, V>,
  payload: Payload<Argument>,
  fn: Visitor<K, V, Argument, unknown>,
  port: Port,
): Apply {
  const make = specialise(foundCode<Argument>, ...part.variant, payload.codec.name, fn);
  const found = make(payload, part.keys.width, visitOf(object, part, fn, 'a handler'), keyEnd);
  const search = searchOf(part, payload.width, found, (count) => (part.work.visits += count), port, fn);
  return (store, admitted, from) => {
    part.logged?.settle();
    part.isVisited = true;
    const bytes = search(store, admitted, from);
    part.isVisited = false;
    return bytes;
  };
}

/** Serves a table's procedure. Its code is made at the first call. */
export function callsOf<K, V, Argument, Result>(
  object: DistributedObject,
  part: Part<K, V>,
  fn: Visitor<K, V, Argument, Result>,
): (key: K, argument: Argument, from: number) => Result {
  const admitted: Admitted = { count: 0, bytes: 0 };
  let visit: Visit<Argument, Result> | undefined;
  return (key, argument, from) => {
    part.logged?.settle();
    part.beginWriting();
    part.pack(key);
    const { reader } = part.hasher.space;
    reader.offset = part.hasher.keyAt;
    const store = admit(part, reader, 1, 0, admitted);
    part.work.visits++;
    part.accessed(1);
    part.isVisited = true;
    try {
      const slot = store.kernels.find(store.header.at, store.inbox.at);
      return (visit ??= visitOf(object, part, fn, 'a procedure'))(store, slot, 0, undefined, argument, from);
    } finally {
      part.isVisited = false;
      part.halveIfLarge(store);
    }
  };
}
