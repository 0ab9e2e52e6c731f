import type { Reader } from '../codecs/cursors.js';
import type { Accounts } from '../ledgers/accounts.js';
import { HandlerLoad } from './handler-load.js';
import type { Declaration } from './wire.js';

/** Handles `count` consecutive messages from one rank, and must read exactly their bytes. */
export type Receive = (reader: Reader, count: number, from: number) => void;

/**
 * What a rank knows of a port. It is made by the port's construction or by a peer's declaration, whichever comes first, and stays
 * for a while after the port is disposed of, so that a late message is told from an early one.
 * @internal
 */
export class Endpoint {
  title: string;
  /** The port's number on the wire, while it exists on this rank. */
  number = -1;
  category = '';
  /** The port's function, while it exists on this rank. */
  receive: Receive | undefined = undefined;
  disposed = false;
  /** Whether the port is given whole batches, since its messages are cheap and little waits for any one of them. */
  isBulk = false;
  /** How many stages this rank has opened for the port. */
  opened = 0;
  /** Whether the messages are a procedure's calls, or its replies. */
  takesCalls = false;
  takesReplies = false;
  /** Whether fences wait for the port's messages. */
  isFenced = true;
  /** Whether handling the messages has ever added to the backlogs or to the fibers that wait, or has left promises pending. */
  addsBacklog = false;
  addsPending = false;
  /** The bytes of the port's messages that wait until the rank has less to do. */
  readonly deferred = new HandlerLoad('deferred', this);

  /** @param declared For each rank, whether it has had the declaration. */
  constructor(
    readonly declaration: Declaration,
    readonly declaredBy: number,
    readonly accounts: Accounts,
    public declared: Uint8Array,
  ) {
    this.title = `${declaration.signature} ${declaration.key}`;
  }
}
