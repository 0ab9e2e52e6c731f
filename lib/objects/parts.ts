import { Group, type GroupNeeds } from '../collectives/group.js';
import { show } from '../errors/show.js';
import type { Ledger } from '../ledgers/ledger.js';
import type { PortDirectory } from '../messages/directory.js';
import type { Receive } from '../messages/endpoint.js';
import type { Port } from '../messages/port.js';

interface PartsNeeds extends GroupNeeds {
  readonly directory: Pick<PortDirectory, 'add' | 'remove'>;
}

/** What belongs to a rank or to a distributed object. It gives each part the key by which all ranks know it, and disposes of them. */
export class Parts {
  readonly key: string;
  /** What reports call the object, or nothing for the rank itself. */
  readonly title: string;
  readonly group: Group;
  /** How many parts have no name, and are matched by their order of construction. */
  unnamed = 0;
  /** The parts that have not been disposed of, each with what disposes of it. */
  private readonly live = new Map<object, () => void>();
  /** For each name, how often it has been used, and by what now. */
  private readonly names = new Map<string, { uses: number; holder: Port | undefined }>();

  /**
   * @param category The default category of the ports.
   * @param place For an object: its parent, and a port with no messages whose declaration is how ranks compare what it is.
   */
  constructor(
    private readonly needs: PartsNeeds,
    private readonly category: string,
    private readonly place?: { readonly parent: Parts; readonly identity: Port },
  ) {
    this.key = place?.identity.endpoint.declaration.key ?? '';
    this.title = place?.identity.endpoint.title ?? '';
    this.group = new Group(needs, this.key, this.title);
  }

  get disposed(): boolean {
    return this.place?.identity.endpoint.disposed ?? false;
  }

  /** @param ledger The ledger of the port's snapshot. */
  port(
    kind: string,
    receive: Receive,
    options: { name?: string; category?: string; ordered?: boolean },
    ledger?: Ledger,
  ): Port {
    const { name, category = name ?? this.category, ordered } = options;
    this.checkLive();
    if (name !== undefined && typeof name !== 'string')
      throw new TypeError(`A name must be a string, not ${show(name)}`);
    const { uses = 0, holder } = (name === undefined ? undefined : this.names.get(name)) ?? {};
    if (holder !== undefined) throw new Error(`The name '${name}' is in use by ${holder.endpoint.title}`);

    // A part's key follows its parent's, so a name's later uses need a suffix of their own.
    const place =
      name === undefined ? `#${this.unnamed++}` : JSON.stringify(name) + (uses > 0 ? `@${uses}` : '');
    const title = this.title === '' ? `${kind} ${place}` : `${kind} of ${this.title}`;
    const what = {
      key: this.key + place,
      signature: kind,
      inner: ledger?.key ?? '',
      sequence: ordered ? `${this.key}.` : '',
    };
    const port = this.own(this.needs.directory.add(what, title, category, receive), name);
    if (name !== undefined) this.names.set(name, { uses: uses + 1, holder: port });
    return port;
  }

  /** Makes a second port that goes by the same name or number as `first`. */
  companionPort({ endpoint: first }: Port, kind: string, receive: Receive): Port {
    const what = { key: `${first.declaration.key}+`, signature: kind, inner: '', sequence: '' };
    return this.own(this.needs.directory.add(what, first.title, first.category, receive));
  }

  /** Makes a part that has parts of its own. */
  object(kind: string, bareKind: string, name: string | undefined): Parts {
    const identity = this.port(kind, () => {}, { name });
    const category = name ?? (this.title === '' ? bareKind : identity.endpoint.category);
    const parts = new Parts(this.needs, category, { parent: this, identity });
    this.live.set(parts, () => parts.releaseAll(() => this.release(identity)));
    return parts;
  }

  onDispose(callback: () => void): void {
    this.checkLive();
    this.live.set(callback, callback);
  }

  /** Disposes of a part, unless that has been done. */
  release(part: object): void {
    const dispose = this.live.get(part);
    this.live.delete(part);
    dispose?.();
  }

  dispose(): void {
    this.place?.parent.release(this);
  }

  checkLive(): void {
    if (this.disposed) throw new Error(`${this.title} was used after it was disposed of`);
  }

  private own(port: Port, name?: string): Port {
    this.live.set(port, () => {
      const use = name === undefined ? undefined : this.names.get(name);
      if (use !== undefined) use.holder = undefined;
      this.needs.directory.remove(port);
    });
    return port;
  }

  /** A callback that throws does not keep the rest alive. */
  private releaseAll(last: () => void): void {
    const errors: unknown[] = [];
    for (const part of [...this.live.keys()].reverse()) {
      try {
        this.release(part);
      } catch (error) {
        errors.push(error);
      }
    }
    last();
    if (errors.length > 0) throw errors[0];
  }
}
