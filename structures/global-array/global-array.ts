import {
  type CheckpointPart,
  codec,
  type Codec,
  Counter,
  DistributedObject,
  type ObjectOptions,
  type Rank,
  type Reduction,
  type Scope,
  Snapshot,
} from '../../lib/index.js';
import { checkInteger, keepArrays } from '../../lib/internal.js';
import { rankOf } from '../rank-of.js';
import { RangeTransfers } from './range-transfers.js';
import { costs } from './costs.js';
import {
  type ArrayType,
  type ElementFormat,
  elementFormatOf,
  checkTypedArray,
  type ElementOf,
  type ElementArray,
  type TypedArray,
} from './elements.js';
import { Gathers } from './gathers.js';
import { blockSizeOf, BlockCyclicLayout } from './layout.js';
import { type ElementProcedures, elementProcedures } from './procedures.js';
import { type Reading, StripReading } from './reading.js';
import { blocksOf, readBlock } from './saving.js';
import { shareArray } from './sharing.js';
import { ADD, updateKindOf, PUT, STORE, SUM, ElementUpdates } from './updates.js';

/** Options of `GlobalArray`. */
export interface GlobalArrayOptions<A extends TypedArray> extends ObjectOptions {
  /** The constructor of a typed array, such as `Float64Array`. */
  type: ArrayType<A>;
  /** The number of elements on all ranks. */
  length: number;
  /** One block for each rank, which is the default; one element for each in turn; or blocks of a given size in turn. */
  layout?: 'block' | 'cyclic' | { blockSize: number };
  /** A snapshot to share with other objects, which are then synced and frozen together. */
  snapshot?: Snapshot | undefined;
}

const OPTIONS = ['type', 'length', 'layout', 'snapshot'];

/** What one rank has asked of an array. */
export interface GlobalArrayStatistics {
  /** Operations on one element. */
  readonly accesses: number;
  /** Elements gathered or scattered. */
  readonly indexed: number;
  /** Bytes of ranges read or written. */
  readonly rangeBytes: number;
}

/**
 * A typed array whose elements are spread over the ranks, and start as zeros. One rank's operations on an element take effect in
 * the order in which it made them. A bad index or value throws at the call, and a source array can be reused at once.
 */
export class GlobalArray<A extends TypedArray> {
  /**
   * The number of elements on all ranks.
   * @uniform
   */
  readonly length: number;
  /** This rank's elements, in ascending order. */
  readonly local: A;
  /** The codec of pointers into this array. */
  readonly pointerCodec: Codec<GlobalPointer<A>>;
  private readonly Type: ArrayType<A>;
  private readonly element: ElementFormat;
  private readonly object: DistributedObject;
  private readonly snapshot: Snapshot;
  private readonly layout: BlockCyclicLayout;
  private readonly ranges: RangeTransfers;
  private readonly updates: ElementUpdates;
  private readonly gathers: Gathers;
  private readonly stores: Counter;
  private storesAwaited = 0;
  private readonly counts = { accesses: 0, indexed: 0 };
  private readonly procedures: ElementProcedures;
  private readonly rank: Rank;

  /**
   * Every rank constructs it, in the same order or under the same name.
   * @param parent The rank, or the object that this is a part of.
   * @param options.length The same on all ranks.
   */
  constructor(parent: Scope, options: GlobalArrayOptions<A>) {
    const rank = (this.rank = rankOf(parent, options, 'GlobalArray'));
    const { type: Type, layout = 'block' } = options;
    if (typeof Type?.BYTES_PER_ELEMENT !== 'number')
      throw new TypeError('type must be the constructor of a typed array');
    this.Type = Type;
    const element = (this.element = elementFormatOf(Type));
    this.length = checkInteger('length', options.length, 0, (2 ** 32 - 1) * rank.size);
    const blockSize = blockSizeOf(layout, this.length, rank.size);
    this.layout = new BlockCyclicLayout(this.length, blockSize, rank.size);
    const local = (this.local = new Type(this.layout.countBefore(rank.id, this.length))) as ElementArray;
    keepArrays(local);

    const object = (this.object = new DistributedObject(
      parent,
      `GlobalArray(${Type.name}, ${this.length} in blocks of ${blockSize})`,
      options,
      OPTIONS,
    ));
    const snapshot = (this.snapshot = options.snapshot ?? new Snapshot(object));
    const stores = (this.stores = new Counter(rank, { name: 'elements stored' }));
    const onStored = (count: number): void => stores.add(count);
    this.ranges = new RangeTransfers(object, snapshot, this.layout, local, element, onStored);
    this.updates = new ElementUpdates(object, snapshot, this.layout, local, element, onStored);
    this.gathers = new Gathers(object, this.layout, local, element);
    this.procedures = elementProcedures(object, snapshot, local, element);

    const { write, read } = codec.f64;
    this.pointerCodec = {
      name: `pointer(${Type.name})`,
      write: (writer, pointer) => {
        if (pointer?.array !== this) throw new TypeError('The value is not a pointer into this GlobalArray');
        write(writer, pointer.index);
      },
      read: (reader) => this.pointer(read(reader)),
    };
    object.account(costs, () => this.localStatistics);
  }

  /** What this rank has asked of the array. */
  get localStatistics(): GlobalArrayStatistics {
    return { ...this.counts, rangeBytes: this.ranges.bytesMoved };
  }

  /**
   * The rank that has an element.
   * @uniform
   */
  owner(index: number): number {
    return this.layout.owner(this.layout.check(index));
  }

  /**
   * Where an element is in its owner's `local`.
   * @uniform
   */
  localIndex(index: number): number {
    return this.layout.localIndex(this.layout.check(index));
  }

  /** The index of an element of this rank's `local`. */
  globalIndex(localIndex: number): number {
    return this.layout.globalIndex(
      this.rank.id,
      checkInteger('A local index', localIndex, 0, this.local.length - 1),
    );
  }

  /** A pointer to an element, or to just past the end. */
  pointer(index: number): GlobalPointer<A> {
    return new GlobalPointer(this, checkInteger('The index of a pointer', index, 0, this.length));
  }

  /** Resolves to the value of an element. */
  get(index: number): Promise<ElementOf<A>> {
    return this.procedures.get.call(this.access(index), this.layout.localIndex(index));
  }

  /** Resolves once the owner has written the element. */
  put(index: number, value: ElementOf<A>): Promise<void> {
    return this.procedures.acknowledge.call(this.write(index, PUT, value));
  }

  /** One-way. `sync` completes it, and it counts towards the owner's `stored`. */
  store(index: number, value: ElementOf<A>): void {
    this.write(index, STORE, value);
  }

  /** One-way. Adds to an element atomically. `sync` completes it, and a sum that does not fit fails the run. */
  add(index: number, amount: ElementOf<A>): void {
    this.write(index, ADD, amount);
  }

  /** One-way. Like `add` for each index and the amount at its place. An index may come several times. */
  addMany(indices: ArrayLike<number>, amounts: A): void {
    this.writeIndexed(indices, SUM, amounts);
  }

  /**
   * One-way. Combines an element with a value atomically, and `sync` completes it. `'sum'` is `add`. The least or the greatest of floats
   * is NaN if either is. `'or'` and `'xor'` take arrays of integers.
   */
  update(index: number, operation: Reduction, value: ElementOf<A>): void {
    this.write(index, operation === 'sum' ? ADD : updateKindOf(operation, this.element), value);
  }

  /** One-way. Like `update` for each index and the value at its place. An index may come several times. */
  updateMany(indices: ArrayLike<number>, operation: Reduction, values: A): void {
    this.writeIndexed(indices, updateKindOf(operation, this.element), values);
  }

  /** One-way. Like `add` for each of the amounts, to the elements from `start` on. */
  addRange(start: number, amounts: A): void {
    const elements = checkTypedArray(this.Type, amounts);
    this.layout.checkRange(start, amounts.length);
    this.ranges.write(start, elements, 'add');
  }

  /** Adds to an element atomically, and resolves to the value before. It rejects, and changes nothing, if the sum does not fit. */
  fetchAdd(index: number, amount: ElementOf<A>): Promise<ElementOf<A>> {
    this.updates.amount.check(amount as number);
    return this.procedures.add.call(this.access(index), [this.layout.localIndex(index), amount as number]);
  }

  /** Writes `value` if the element equals `expected`, atomically. Resolves to the value before. */
  compareAndSwap(index: number, expected: ElementOf<A>, value: ElementOf<A>): Promise<ElementOf<A>> {
    return this.procedures.swap.call(this.access(index), [
      this.layout.localIndex(index),
      expected as number,
      value as number,
    ]);
  }

  /** Resolves to `count` elements from `start` on, `stride` apart. */
  getRange(start: number, count: number, stride = 1): Promise<A> {
    return stride === 1 ? this.read(start, count).ready() : this.gather(strided(start, count, stride));
  }

  /** Writes the elements of `source` from `start` on, `stride` apart, and resolves once the owners have. */
  putRange(start: number, source: A, stride = 1): Promise<void> {
    return this.acknowledged(this.writeRange(start, source, stride, false));
  }

  /** The one-way form of `putRange`. Each element counts as a store. */
  storeRange(start: number, source: A, stride = 1): void {
    this.writeRange(start, source, stride, true);
  }

  /** Resolves to the elements at any indices. */
  gather(indices: ArrayLike<number>): Promise<A> {
    const gathered = this.gathers.into(new this.Type(indices.length) as ElementArray, indices);
    this.counts.indexed += indices.length;
    return gathered as Promise<A>;
  }

  /** Writes the elements of `source` at any indices, and resolves once the owners have. */
  scatter(indices: ArrayLike<number>, source: A): Promise<void> {
    return this.acknowledged(this.writeIndexed(indices, PUT, source));
  }

  /**
   * Starts to read a range, which can be used while it arrives. Its strips are fetched over time, so do not write to the range
   * until they have come.
   * @param into Where to, if not into a new array.
   */
  read(start: number, count: number, into?: A): Reading<A> {
    this.layout.checkRange(start, count);
    if (into !== undefined && checkTypedArray(this.Type, into).length < count)
      throw new RangeError(`${count} elements do not fit in ${into.length}`);
    return new StripReading(
      this.rank,
      this.ranges,
      start,
      (into?.subarray(0, count) ?? new this.Type(count)) as ElementArray,
    ) as Reading<TypedArray> as Reading<A>;
  }

  /** Resolves when `count` more elements have been stored on this rank than earlier calls have waited for. */
  stored(count: number): Promise<void> {
    return this.stores.wait(
      (this.storesAwaited += checkInteger('A count', count, 0, Number.MAX_SAFE_INTEGER)),
    );
  }

  /** Collective. Resolves when every write that a rank made before its call has taken effect. */
  sync(): Promise<void> {
    return this.snapshot.sync();
  }

  /** Collective. Like `sync`, and later writes wait until `unfreeze`. Reading goes on. */
  freeze(): Promise<void> {
    return this.snapshot.freeze();
  }

  /** Collective. Ends a freeze. */
  unfreeze(): Promise<void> {
    return this.snapshot.unfreeze();
  }

  /**
   * Collective. Freezes the array, and gives `read` all its elements as one typed array, which must not be changed. It unfreezes when
   * every rank's function has ended, and resolves to this rank's result. Ranks in one process read one copy.
   */
  share<Result>(read: (all: A) => Result): Promise<Awaited<Result>> {
    const { object, snapshot, layout, local } = this;
    const fetch = (all: ElementArray): Promise<unknown> => this.read(0, this.length, all as A).ready();
    return shareArray(
      object,
      snapshot,
      layout,
      local as ElementArray,
      fetch,
      read as (all: ElementArray) => Result,
    );
  }

  /** For `saveCheckpoint` and `loadCheckpoint`. */
  checkpointPart(): CheckpointPart {
    const { snapshot, layout, length, rank } = this;
    const local = this.local as ElementArray;
    const load = (block: Uint8Array): void => {
      const { elements, place } = readBlock(block, local, length);
      if (typeof place === 'number') this.writeRange(place, elements as A, 1, false);
      else this.writeIndexed(place, PUT, elements as A);
    };
    const kind = `GlobalArray(${this.Type.name}, ${length})`;
    return { kind, snapshot, save: () => blocksOf(local, layout, rank.id, rank.size), beginLoad: () => load };
  }

  /** Frees this rank's handlers. An operation that comes afterwards fails the run, so `rank.sync()` first. */
  dispose(): void {
    this.object.dispose();
  }

  private access(index: number): number {
    this.counts.accesses++;
    return this.owner(index);
  }

  private write(index: number, kind: number, value: ElementOf<A>): number {
    const owner = this.access(index);
    this.updates.send(owner, kind, this.layout.localIndex(index), value as number);
    return owner;
  }

  private writeRange(start: number, source: A, stride: number, isStore: boolean): Iterable<number> {
    const elements = checkTypedArray(this.Type, source);
    if (stride !== 1)
      return this.writeIndexed(strided(start, source.length, stride), isStore ? STORE : PUT, source);
    this.layout.checkRange(start, source.length);
    return this.ranges.write(start, elements, isStore ? 'store' : 'put');
  }

  /** Sends an update for each index, and gives the ranks that own them. */
  private writeIndexed(indices: ArrayLike<number>, kind: number, source: A): Set<number> {
    const elements = checkTypedArray(this.Type, source);
    if (source.length !== indices.length)
      throw new RangeError(`There are ${indices.length} indices for ${source.length} elements`);
    this.counts.indexed += indices.length;
    return this.updates.sendMany(kind, indices, elements);
  }

  private async acknowledged(owners: Iterable<number>): Promise<void> {
    await Promise.all(Array.from(owners, (owner) => this.procedures.acknowledge.call(owner)));
  }
}

/** An element of a global array, which means the same on every rank. The array's `pointerCodec` sends it. */
export class GlobalPointer<A extends TypedArray> {
  /** @internal */
  constructor(
    /** The array that has the element. */
    readonly array: GlobalArray<A>,
    /** The element's index in the whole array. */
    readonly index: number,
  ) {}

  /** Gives the pointer `count` elements further on. It may point just past the end. */
  plus(count: number): GlobalPointer<A> {
    return this.array.pointer(this.index + count);
  }

  /** Resolves to the value of the element. */
  get(): Promise<ElementOf<A>> {
    return this.array.get(this.index);
  }

  /** Writes the element, and resolves once its owner has. */
  put(value: ElementOf<A>): Promise<void> {
    return this.array.put(this.index, value);
  }

  /** One-way. Writes the element, as the array's `store` does. */
  store(value: ElementOf<A>): void {
    this.array.store(this.index, value);
  }
}

function strided(start: number, count: number, stride: number): Float64Array {
  return new Float64Array(checkInteger('A count', count, 0, 2 ** 31)).map((_, i) => start + i * stride);
}
