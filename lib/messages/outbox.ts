import { copyBytes, Writer } from '../codecs/cursors.js';
import { string } from '../codecs/string.js';
import { type Backlog, SEGMENT_BYTES } from './backlog.js';
import type { Endpoint } from './endpoint.js';
import type { MemoryPool } from '../memory/memory-pool.js';
import {
  DECLARATION_FIELDS,
  FRAME_HEADER,
  BATCH_COUNT,
  BATCH_HEADER,
  BATCH_LENGTH,
  BATCH_PORT,
  type BatchOrdering,
  IN_TURN,
} from './wire.js';

/** An array of fewer bytes is copied at once, since its message would mostly wait for others anyway. */
const LEAST_LOAN = 8192;

/** The frame that is being filled for one rank. */
export class Outbox extends Writer {
  /** Where the committed bytes end. */
  end = FRAME_HEADER;
  /** The port, tags, ordering and number of messages of the batch that is open. */
  endpoint: Endpoint | undefined = undefined;
  tags = 0;
  ordering: BatchOrdering = IN_TURN;
  count = 0;
  /** The outbox is in the sender's list of those to flush. */
  listed = false;
  /** The outbox is in the sender's list of those that may have a batch open. */
  opened = false;
  /** The outbox has had messages of the program since the last fence. */
  unfenced = false;
  /** Earlier frames that the channel had no room for. */
  backlog: Backlog | undefined = undefined;
  /** Whether arrays that are appended now stay unchanged until `settle`, and so may be borrowed. */
  mayBorrow = false;
  private header = 0;
  /** The header's word for the port, without the ordering. */
  private portWord = 0;
  private firstMessage = 0;

  constructor(
    readonly to: number,
    private readonly large: MemoryPool,
  ) {
    super();
  }

  get batchBytes(): number {
    return this.end - this.firstMessage;
  }

  /** A large array is only borrowed, if it may be. Its frame mostly leaves at once, and it is then copied straight into the channel. */
  override appendArray(array: ArrayBufferView): void {
    const { buffer, byteOffset, byteLength } = array;
    if (!this.mayBorrow || byteLength < LEAST_LOAN) return super.appendArray(array);
    this.settle();
    this.loan = { at: this.claim(byteLength), bytes: new Uint8Array(buffer, byteOffset, byteLength) };
  }

  /** Copies in what is still borrowed. */
  settle(): void {
    if (this.loan !== undefined) copyBytes(this.loan.bytes, this.bytes, this.loan.at);
    this.loan = undefined;
  }

  override detach(): Writer {
    this.settle();
    return super.detach();
  }

  /** Makes room after the committed bytes. */
  reserve(length: number): void {
    this.offset = this.end;
    this.claim(length);
  }

  openBatch(endpoint: Endpoint, ordering: BatchOrdering): void {
    const declared = endpoint.declared[this.to] === 1;
    this.endpoint = endpoint;
    this.tags = endpoint.accounts.tags;
    this.ordering = ordering;
    this.offset = this.end;
    this.header = this.claim(BATCH_HEADER);
    this.portWord = declared ? endpoint.number << 2 : ~(endpoint.number << 2);
    if (!declared) {
      for (const field of DECLARATION_FIELDS) string.write(this, endpoint.declaration[field]);
      endpoint.declared[this.to] = 1;
    }
    this.end = this.firstMessage = this.offset;
  }

  closeBatch(): void {
    const { view } = this;
    view.setInt32(this.header + BATCH_PORT, this.portWord ^ this.ordering, true);
    view.setUint32(this.header + BATCH_LENGTH, this.batchBytes, true);
    // The tags follow the count.
    view.setInt32(this.header + BATCH_COUNT, this.count | (this.tags << 16), true);
    this.endpoint = undefined;
    this.count = 0;
  }

  /** Returns the memory of a large message to the pool that all outboxes share, so that no peer keeps a large buffer. */
  shrink(aggregation: number): void {
    if (this.capacity > Math.max(SEGMENT_BYTES, 4 * aggregation)) this.large.give(this.detach().view.buffer);
  }

  protected override allocate(bytes: number): ArrayBufferLike {
    return (bytes > SEGMENT_BYTES && this.large.take(bytes)) || new ArrayBuffer(bytes);
  }

  /** Completes the frame and gives its length. The frame lies at the start of the memory until the next batch opens. */
  takeFrame(): number {
    const length = this.end;
    this.view.setUint32(0, length, true);
    this.end = FRAME_HEADER;
    return length;
  }
}
