/** The most bytes that a writer grows to, and so the largest message. */
const MAX_BYTES = 2 ** 31 - 8;

/** Below this many bytes a loop beats the fixed cost of making a view for `TypedArray.set`. */
const SHORT_COPY = 128;

/**
 * V8 copies shared memory a word at a time. Filling with a pattern of the whole length is Node's way to `memcpy`.
 * @internal
 */
export function copyBytes(source: Uint8Array, target: Buffer, at: number): void {
  if (source.length < 256) target.set(source, at);
  else target.fill(source, at, at + source.length);
}

/** A position in some bytes, which a `Reader` and a `Writer` both have. */
export abstract class Cursor {
  /** The whole of the underlying memory. */
  view: DataView;
  /** Where the next value goes or comes from, as an index into `view`. */
  offset = 0;
  /** @internal */
  bytes: Buffer;
  /**
   * Borrowed bytes that belong at index `at` and have not been copied there. Only `append` looks at a loan, so only an
   * outbox has one.
   * @internal
   */
  loan: { readonly at: number; readonly bytes: Uint8Array } | undefined = undefined;

  constructor(memory: ArrayBufferLike) {
    this.view = new DataView(memory);
    this.bytes = Buffer.from(memory);
  }
}

/**
 * Copies the bytes from `start` up to `end` of a view of some whole memory to a place in a cursor's.
 * @internal
 */
export function copyRange(
  from: DataView,
  start: number,
  end: number,
  target: Reader | Writer,
  at: number,
): void {
  const length = end - start;
  if (length > SHORT_COPY) return copyBytes(new Uint8Array(from.buffer, start, length), target.bytes, at);
  const to = target.view;
  let i = 0;
  for (; i + 4 <= length; i += 4) to.setInt32(at + i, from.getInt32(start + i, true), true);
  for (; i < length; i++) to.setUint8(at + i, from.getUint8(start + i));
}

/** Reads what a `Writer` wrote. A reader that a port is given is valid only during that call. */
export class Reader extends Cursor {
  /** Fills an array with the next bytes. */
  readInto(array: ArrayBufferView): void {
    const source = new Uint8Array(this.view.buffer, this.take(array.byteLength), array.byteLength);
    copyBytes(source, Buffer.from(array.buffer, array.byteOffset, array.byteLength), 0);
  }

  /** Steps over `length` bytes and gives the index in `view` of the first. */
  take(length: number): number {
    const at = this.offset;
    this.offset = at + length;
    return at;
  }
}

/** Appends to a buffer that grows as needed. */
export class Writer extends Cursor {
  /** @internal */
  capacity: number;

  constructor(memory: ArrayBufferLike = new ArrayBuffer(64)) {
    super(memory);
    this.capacity = memory.byteLength;
  }

  /** Makes room for `length` bytes and gives the index of the first. Growing replaces `view`, so read that afterwards. */
  claim(length: number): number {
    const at = this.offset;
    const end = at + length;
    if (end > this.capacity) this.grow(end);
    this.offset = end;
    return at;
  }

  /** Appends the bytes of an array. */
  appendArray(array: ArrayBufferView): void {
    const at = this.claim(array.byteLength);
    copyBytes(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), this.bytes, at);
  }

  /** Appends the bytes from `start` up to `end` of another cursor's memory. */
  append(source: Reader | Writer, start: number, end: number): void {
    const from = source.view;
    const at = this.claim(end - start);
    if (source.loan === undefined) copyRange(from, start, end, this, at);
    else this.copyWithLoan(from, source.loan, start, end, at);
  }

  /**
   * Gives this writer new, empty memory, and returns a writer that has the old memory.
   * @internal
   */
  detach(): Writer {
    const memory = new ArrayBuffer(64);
    const old = new Writer(this.view.buffer);
    this.view = new DataView(memory);
    this.bytes = Buffer.from(memory);
    this.capacity = memory.byteLength;
    this.offset = 0;
    return old;
  }

  /** @internal */
  protected allocate(bytes: number): ArrayBufferLike {
    return new ArrayBuffer(bytes);
  }

  private copyWithLoan(
    from: DataView,
    loan: NonNullable<Cursor['loan']>,
    start: number,
    end: number,
    at: number,
  ): void {
    const first = Math.min(end, Math.max(start, loan.at));
    const last = Math.max(first, Math.min(end, loan.at + loan.bytes.length));
    copyRange(from, start, first, this, at);
    if (last > first)
      copyBytes(loan.bytes.subarray(first - loan.at, last - loan.at), this.bytes, at + first - start);
    copyRange(from, last, end, this, at + last - start);
  }

  private grow(needed: number): void {
    if (needed > MAX_BYTES)
      throw new RangeError(`${needed} bytes do not fit in a buffer: the limit is 2 GiB`);
    const memory = this.allocate(Math.min(MAX_BYTES, Math.max(needed, 2 * this.capacity)));
    this.capacity = memory.byteLength;
    const bytes = Buffer.from(memory);
    bytes.set(this.bytes.subarray(0, this.offset));
    this.bytes = bytes;
    this.view = new DataView(memory);
  }
}
