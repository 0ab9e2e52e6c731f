import { checkOptions } from '../check-options.js';
import type { Port } from '../messages/port.js';
import type { Rank } from '../rank.js';
import { type ObjectOptions, Scope } from './scope.js';

/**
 * What a distributed structure is built on. It gives the structure one identity on all ranks, owns its handlers and
 * its snapshot, and has collectives that may overlap with those of other objects.
 */
export class DistributedObject extends Scope {
  private readonly parent: Scope;
  /** A port with no messages. Its declaration is how ranks compare what the object is. */
  private readonly identity: Port;

  /**
   * Every rank constructs it, in the same order among the parent's objects or under the same name.
   * @param parent The rank, or the object that this is a part of.
   * @param kind What it is, such as `'Queue(u32)'`. Ranks that give different kinds are misaligned.
   * @param known The structure's own options, besides `name`. If it is given, any other in `options` is refused.
   */
  constructor(parent: Scope, kind: string, options: ObjectOptions = {}, known?: readonly string[]) {
    const bareKind = kind.replace(/\(.*/s, '');
    if (known !== undefined) checkOptions(bareKind, options, [...known, 'name']);
    const { name } = options;
    const identity = parent.port(kind, () => {}, { name });
    const category = name ?? (parent.title === '' ? bareKind : identity.category);
    super(parent.runtime, identity.declaration.key, identity.title, category);
    this.parent = parent;
    this.identity = identity;
    parent.parts.set(this, () => this.releaseAll());
  }

  get rank(): Rank {
    return this.parent.rank;
  }

  /** Whether `dispose` has been called, on this object or its parent. */
  get disposed(): boolean {
    return this.identity.disposed;
  }

  /** Frees this rank's part, with all that it owns. A message that comes afterwards fails the run, so `sync` first. */
  dispose(): void {
    this.parent.release(this);
  }

  /** Has `callback` called when the object is disposed of, by itself or with its parent. Parts and callbacks go last to first. */
  onDispose(callback: () => void): void {
    this.checkLive();
    this.parts.set(callback, callback);
  }

  /** @internal */
  override checkLive(): void {
    if (this.disposed) throw new Error(`${this.title} was used after it was disposed of`);
  }

  /** A callback that throws does not keep the rest alive. */
  private releaseAll(): void {
    const errors: unknown[] = [];
    for (const part of [...this.parts.keys()].reverse()) {
      try {
        this.release(part);
      } catch (error) {
        errors.push(error);
      }
    }
    this.parent.release(this.identity);
    if (errors.length > 0) throw errors[0];
  }
}
