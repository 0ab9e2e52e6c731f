import { show } from '../errors/show.js';
import type { Receive } from '../messages/endpoint.js';
import type { Port } from '../messages/port.js';
import type { ObjectOptions } from './parent.js';
import type { Parts } from './parts.js';
import type { Snapshot } from './snapshot.js';

/** The options of everything that receives messages. */
export interface PortOptions extends ObjectOptions {
  /** Registers the messages with a snapshot, as its mutators. */
  snapshot?: Snapshot | undefined;
  /** What kind of work handling them is, in reports. The default is the name, or else the owner's kind. */
  category?: string | undefined;
  /**
   * A message that comes before its port is constructed waits, and later ones for other ports pass it. Among an object's ports that
   * have this option, they wait behind it.
   */
  ordered?: boolean | undefined;
}

/** @internal */
export const PORT_OPTIONS = ['name', 'snapshot', 'category', 'ordered'];

/** @internal */
export function createPort(parts: Parts, kind: string, receive: Receive, options: PortOptions): Port {
  const { snapshot } = options;
  if (snapshot !== undefined && snapshot?.ledger === undefined)
    throw new TypeError(`snapshot must be a Snapshot, not ${show(snapshot)}`);
  return parts.port(kind, receive, options, snapshot?.ledger);
}
