/** The bytes that the ranks of a process share: the bound, and a count of its changes. */
const BOUND_BYTES = 12;

/**
 * One rank's view of the bound in shared memory. A float may be torn unless it is read atomically, which is slow, so a
 * count of changes tells a reader when to read it again.
 */
export class SharedBound {
  private readonly bits: BigInt64Array;
  private readonly own = new Float64Array(1);
  private readonly ownBits = new BigInt64Array(this.own.buffer);
  /** The count goes up after each change of the bound. A plain read of it may be late, but is never torn. */
  readonly changes: Int32Array;

  constructor(memory: SharedArrayBuffer) {
    this.bits = new BigInt64Array(memory, 0, 1);
    this.changes = new Int32Array(memory, 8, 1);
  }

  static memoryWith(bound: number): SharedArrayBuffer {
    const memory = new SharedArrayBuffer(BOUND_BYTES);
    new Float64Array(memory, 0, 1)[0] = bound;
    return memory;
  }

  read(): number {
    this.ownBits[0] = Atomics.load(this.bits, 0);
    return this.own[0];
  }

  /** Stores a value, unless the bound is at least as good, or another rank makes it so first. */
  improve(value: number, isBetter: (a: number, b: number) => boolean): void {
    while (isBetter(value, this.read())) {
      const [seen] = this.ownBits;
      this.own[0] = value;
      if (Atomics.compareExchange(this.bits, 0, seen, this.ownBits[0]) === seen)
        return void Atomics.add(this.changes, 0, 1);
    }
  }
}
