import { AlignmentError } from '../errors.js';
import { Port, type Receive } from '../messages/port.js';
import type { Declaration } from '../messages/wire.js';
import type { Runtime } from '../runtime.js';
import { Accounts, type Ledger } from '../termination/ledger.js';

/** What a rank knows of a port, from its own construction or from a peer's declaration, whichever came first. */
export class Entry {
  port: Port | undefined = undefined;
  disposed = false;
  title: string;

  constructor(
    readonly declaration: Declaration,
    readonly declaredBy: number,
    readonly accounts: Accounts,
  ) {
    this.title = `${declaration.signature} ${declaration.key}`;
  }
}

function describe({ signature, inner }: Declaration): string {
  return inner === '' ? signature : `${signature} under snapshot ${inner}`;
}

/** Finds a rank's ports by the keys that all ranks give them, and checks that they agree on what each is. */
export class Directory {
  private readonly entries = new Map<string, Entry>();

  constructor(private readonly runtime: Runtime) {}

  declare(declaration: Declaration, rank: number): Entry {
    const { key, outer, inner } = declaration;
    const { ledgers } = this.runtime;
    let entry = this.entries.get(key);
    if (entry === undefined) {
      entry = new Entry(declaration, rank, new Accounts(ledgers.get(outer), ledgers.get(inner)));
      this.entries.set(key, entry);
    } else if (describe(entry.declaration) !== describe(declaration)) {
      const first = `rank ${entry.declaredBy} constructed ${describe(entry.declaration)}`;
      const second = `rank ${rank} constructed ${describe(declaration)}`;
      const error = new AlignmentError(
        `ranks disagree on object ${key}: ${first}, but ${second}. ` +
          'Construct objects in the same order on every rank, or give them names.',
      );
      this.runtime.abort(error);
      throw error;
    }
    return entry;
  }

  /** Makes a port of the runtime's own, which every rank has from the start and no sync or freeze holds up. */
  addControl(name: string, ledger: Ledger, receive: Receive): Port {
    return this.create({ key: name, signature: name, outer: ledger.key, inner: '' }, name, name, receive);
  }

  add(what: Omit<Declaration, 'outer'>, title: string, category: string, receive: Receive): Port {
    const { ledgers, receiver, sender, id, size } = this.runtime;
    const port = this.create({ ...what, outer: ledgers.program.key }, title, category, receive);
    receiver.retryHeld();
    // Declaring every port to the next rank finds a disagreement even if no message ever crosses it.
    if (size > 1) sender.openRun(port, (id + 1) % size);
    return port;
  }

  /** The entry stays, so that a late message is told from an early one. */
  remove(port: Port): void {
    const entry = this.declare(port.declaration, this.runtime.id);
    this.runtime.sender.closeRuns();
    entry.port = undefined;
    entry.disposed = port.disposed = true;
  }

  private create(declaration: Declaration, title: string, category: string, receive: Receive): Port {
    const entry = this.declare(declaration, this.runtime.id);
    entry.title = title;
    entry.port = new Port(this.runtime.sender, {
      declaration,
      title,
      category,
      accounts: entry.accounts,
      receive,
    });
    return entry.port;
  }
}
