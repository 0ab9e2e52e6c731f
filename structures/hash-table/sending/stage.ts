import { type Port, type Rank, Writer } from '../../../lib/index.js';
import type { Staged } from '../../../lib/internal.js';
import { type Batch, type Deliver, Router } from './router.js';

/** It stays in the nearest cache, and has no more records than a port takes at once. */
const MAX_BYTES = 2 ** 14;
const NO_WRITER = new Writer();

/** The batch that is being filled for one port. The runtime sends it when it is full, and whenever it would flush an outbox. */
export class Stage implements Batch, Staged {
  /** Lent by the router while the stage is open. */
  writer = NO_WRITER;
  isOpen = false;
  /** Where the committed records end. */
  end = 0;
  count = 0;
  readonly owners: number[] | undefined;
  readonly limit: number;
  readonly endpoint: Port['endpoint'];
  private readonly router: Router;

  /** @param hasOwners The sender notes each record's owner. */
  constructor(
    rank: Rank,
    private readonly port: Port,
    readonly keyWidth: number,
    readonly payloadWidth: number,
    readonly commutes: boolean,
    hasOwners: boolean,
  ) {
    this.router = Router.of(rank);
    this.endpoint = port.endpoint;
    this.owners = hasOwners ? [] : undefined;
    // A trace has each send with its line.
    this.limit = rank.runtime.host.journal ? 0 : Math.min(MAX_BYTES, port.aggregation);
  }

  /** Starts a record. One never committed, because writing it threw, leaves no trace. With fixed widths the writer has room for it. */
  begin(): Writer {
    if (!this.isOpen) this.open();
    const { writer } = this;
    writer.offset = this.end;
    return writer;
  }

  /** Adds the records that have been written up to `end`. */
  commit(end: number, count: number): void {
    this.count += count;
    if ((this.end = end) >= this.limit) this.port.sender.stages.send();
  }

  send(): void {
    const { router, writer } = this;
    try {
      if (this.count > 0) router.route(this, this.deliver);
    } finally {
      this.isOpen = false;
      this.end = this.count = 0;
      this.writer = NO_WRITER;
      router.giveWriter(writer);
    }
  }

  open(): void {
    this.port.sender.openStage(this);
    this.isOpen = true;
    this.writer = this.router.takeWriter();
    this.writer.claim(this.limit + Math.max(0, this.keyWidth + this.payloadWidth));
  }

  private readonly deliver: Deliver = (owner, source, start, end, count) => {
    const writer = this.port.begin(owner);
    writer.append(source, start, end);
    this.port.commit(writer, count);
  };
}
