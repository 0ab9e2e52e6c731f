import type { Endpoint } from './endpoint.js';

/** The message that is being handled. */
export class Serving {
  endpoint: Endpoint | undefined = undefined;
  tags = 0;
  /** A pending handler may be waiting for the message, and so for what its handler sends. */
  isAwaited = false;
  /** A handler that stops early, since the alarm is set, leaves here how many of its messages it has not read. */
  unread = 0;

  constructor(readonly alarm: Int32Array) {}
}
