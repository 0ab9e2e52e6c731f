import type { Reader, Writer } from '../codecs/cursors.js';
import type { Accounts } from '../termination/ledger.js';
import type { Outbox } from './outbox.js';
import type { Sender } from './sender.js';
import { type Declaration, MAX_RUN_COUNT } from './wire.js';

/** Handles `count` consecutive messages from one rank, and must read exactly their bytes. */
export type Receive = (reader: Reader, count: number, from: number) => void;

/** @internal */
export interface PortParts {
  readonly declaration: Declaration;
  readonly title: string;
  readonly category: string;
  readonly accounts: Accounts;
  readonly receive: Receive;
}

/**
 * The layer under handlers, for the hot path of a structure: a sender writes straight into the outgoing buffer,
 * and the receiver is given many messages at a time. Make one with `port` on a distributed object.
 */
export class Port {
  /** @internal */
  readonly number: number;
  /** @internal */
  readonly declaration: Declaration;
  /** @internal */
  readonly title: string;
  /** @internal */
  readonly category: string;
  /** @internal */
  readonly accounts: Accounts;
  /** @internal */
  readonly receive: Receive;
  /**
   * For each rank, whether it has had the declaration.
   * @internal
   */
  readonly declared: Uint8Array;
  /** @internal */
  disposed = false;
  /**
   * Whether fences wait for its messages.
   * @internal
   */
  isFenced = true;
  private readonly sender: Sender;
  private readonly boxes: (Outbox | undefined)[];
  private readonly aggregation: number;

  /** @internal */
  constructor(sender: Sender, parts: PortParts) {
    this.number = sender.ports++;
    this.declaration = parts.declaration;
    this.title = parts.title;
    this.category = parts.category;
    this.accounts = parts.accounts;
    this.receive = parts.receive;
    this.declared = new Uint8Array(sender.boxes.length);
    this.sender = sender;
    this.boxes = sender.boxes;
    this.aggregation = sender.aggregation;
  }

  /**
   * For a cache that holds messages back: has `send` called once, before the next `flush`, when the rank goes idle, or within 20 ms. Every kind of sync
   * then accounts for what it sends, as if that had been sent now.
   */
  beforeFlush(send: () => void): void {
    this.sender.defer(send);
  }

  /** Starts a message to rank `to`. Write it and call `commit`, sending nothing else in between. */
  begin(to: number): Writer {
    let box = this.boxes[to];
    if (box === undefined || box.port !== this) box = this.sender.openRun(this, to);
    box.offset = box.end;
    return box;
  }

  /** Sends the message in the writer that `begin` gave. One never committed, because writing it threw, leaves no trace. */
  commit(writer: Writer): void {
    const box = writer as Outbox;
    box.end = box.offset;
    if (++box.count === MAX_RUN_COUNT || box.end >= this.aggregation) this.sender.ship(box);
  }
}
