import { AlignmentError } from '../errors/errors.js';
import { Accounts } from '../ledgers/accounts.js';
import type { Ledger, Ledgers } from '../ledgers/ledger.js';
import type { Host } from '../threads/host.js';
import { Queue } from '../threads/queue.js';
import { Endpoint, type Receive } from './endpoint.js';
import { Port } from './port.js';
import type { Sender } from './sender.js';
import type { Serving } from './serving.js';
import type { Declaration } from './wire.js';

interface PortDirectoryNeeds {
  readonly id: number;
  readonly size: number;
  readonly ledgers: Pick<Ledgers, 'get' | 'program'>;
  readonly sender: Sender;
  readonly serving: Serving;
  readonly host: Pick<Host, 'journal'>;
  /** Told when the program has constructed a port, for which messages may be waiting. */
  readonly onAdd: () => void;
  readonly abort: (error: Error) => void;
}

/**
 * How many disposed ports are remembered. A message for a port that has been forgotten is held as if it were early, and
 * so ends in a deadlock report.
 */
const MAX_RETIRED = 1024;
const NO_RANKS = new Uint8Array(0);

function describe({ signature, inner }: Declaration): string {
  return inner === '' ? signature : `${signature} under snapshot ${inner}`;
}

/** Finds a rank's ports by the keys that all ranks give them, and checks that they agree on what each is. */
export class PortDirectory {
  private readonly endpoints = new Map<string, Endpoint>();
  /** The keys of the ports that were disposed of last. Peers' late declarations of them must not pass for new ports. */
  private readonly retired = new Queue<string>();
  private numbers = 0;
  /**
   * Port numbers are used again, so that a peer's table of them does not grow. A number's next declaration replaces the
   * port there.
   */
  private readonly freeNumbers: number[] = [];

  constructor(private readonly needs: PortDirectoryNeeds) {}

  declare(declaration: Declaration, rank: number): Endpoint {
    const { key, outer, inner } = declaration;
    const { ledgers, abort } = this.needs;
    let endpoint = this.endpoints.get(key);
    if (endpoint === undefined) {
      const accounts = new Accounts(ledgers.get(outer), ledgers.get(inner));
      endpoint = new Endpoint(declaration, rank, accounts, NO_RANKS);
      this.endpoints.set(key, endpoint);
    } else if (describe(endpoint.declaration) !== describe(declaration)) {
      const first = `rank ${endpoint.declaredBy} constructed ${describe(endpoint.declaration)}`;
      const second = `rank ${rank} constructed ${describe(declaration)}`;
      const error = new AlignmentError(
        `ranks disagree on object ${key}: ${first}, but ${second}. ` +
          'Construct objects in the same order on every rank, or give them names.',
      );
      abort(error);
      throw error;
    }
    return endpoint;
  }

  /** Makes a port of the runtime's own, which every rank has from the start. */
  addControl(name: string, ledger: Ledger, receive: Receive): Port {
    return this.create(
      { key: name, signature: name, outer: ledger.key, inner: '', sequence: '' },
      name,
      name,
      receive,
    );
  }

  add(what: Omit<Declaration, 'outer'>, title: string, category: string, receive: Receive): Port {
    const { ledgers, sender, onAdd, id, size } = this.needs;
    const port = this.create({ ...what, outer: ledgers.program.key }, title, category, receive);
    onAdd();
    // Declaring every port to the next rank finds a disagreement even if no message ever crosses it.
    if (size > 1) sender.openBatch(port.endpoint, (id + 1) % size);
    this.needs.host.journal?.constructed(port.endpoint);
    return port;
  }

  remove({ endpoint }: Port): void {
    this.needs.sender.closeBatches();
    endpoint.receive = undefined;
    endpoint.declared = NO_RANKS;
    endpoint.disposed = true;
    this.freeNumbers.push(endpoint.number);
    this.retired.push(endpoint.declaration.key);
    if (this.retired.size > MAX_RETIRED) this.endpoints.delete(this.retired.shift() as string);
  }

  private create(declaration: Declaration, title: string, category: string, receive: Receive): Port {
    const { sender, serving, id, size } = this.needs;
    const endpoint = this.declare(declaration, id);
    endpoint.number = this.freeNumbers.pop() ?? this.numbers++;
    endpoint.title = title;
    endpoint.category = category;
    endpoint.receive = receive;
    endpoint.declared = new Uint8Array(size);
    return new Port(sender, endpoint, serving);
  }
}
