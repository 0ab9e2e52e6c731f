const FIRST_BITS = 4;

/** Numbers 32-bit keys from 0, in the order in which it first sees them. */
export class IdTable {
  size = 0;
  /** The key of each id. It has room for half as many keys as there are slots. */
  private byId = new Int32Array(2 ** (FIRST_BITS - 1));
  /** Each slot has a key and its id plus one, or two zeros. */
  private slots = new Int32Array(2 * 2 ** FIRST_BITS);
  private shift = 32 - FIRST_BITS;

  /** The keys in the order of their ids. */
  get keys(): Int32Array {
    return this.byId.subarray(0, this.size);
  }

  /** Gives the key's id, or -1. */
  find(key: number): number {
    return this.slots[this.slotOf(key) + 1] - 1;
  }

  /** Gives the key's id, which is a new one if it has none. */
  add(key: number): number {
    const id = this.find(key);
    if (id >= 0) return id;
    if (this.size === this.byId.length) this.grow();
    this.place((this.byId[this.size] = key), this.size);
    return this.size++;
  }

  /** Replaces each key with its id. */
  addAll(keys: Int32Array): void {
    for (let i = 0; i < keys.length; i++) keys[i] = this.add(keys[i]);
  }

  private slotOf(key: number): number {
    const { slots } = this;
    let slot = 2 * (Math.imul(Math.imul(key, 0x85ebca6b) ^ (key >>> 15), 0x9e3779b1) >>> this.shift);
    while (slots[slot] !== key && slots[slot + 1] !== 0) slot = (slot + 2) & (slots.length - 1);
    return slot;
  }

  private place(key: number, id: number): void {
    const slot = this.slotOf(key);
    this.slots[slot] = key;
    this.slots[slot + 1] = id + 1;
  }

  private grow(): void {
    const { keys } = this;
    (this.byId = new Int32Array(2 * keys.length)).set(keys);
    // A fresh page that is read before it is written costs two faults.
    this.slots = new Int32Array(2 * this.slots.length).fill(0);
    this.shift--;
    for (let id = 0; id < keys.length; id++) this.place(keys[id], id);
  }
}
