import { checkOptions } from '../errors/checks.js';
import type { ObjectOptions } from '../objects/parent.js';
import { type Rank, Scope } from './rank.js';

/**
 * What a distributed structure is built on. It gives the structure one identity on all ranks, owns its handlers and
 * its snapshot, and has collectives that may overlap with those of other objects.
 */
export class DistributedObject extends Scope {
  private readonly parent: Scope;

  /**
   * Every rank constructs it, in the same order among the parent's objects or under the same name.
   * @param parent The rank, or the object that this is a part of.
   * @param kind What it is, such as `'Queue(u32)'`. Ranks that give different kinds are misaligned.
   * @param known The structure's own options, besides `name`. If it is given, any other in `options` is refused.
   */
  constructor(parent: Scope, kind: string, options: ObjectOptions = {}, known?: readonly string[]) {
    const bareKind = kind.replace(/\(.*/s, '');
    if (known !== undefined) checkOptions(bareKind, options, [...known, 'name']);
    super(parent.runtime, parent.parts.object(kind, bareKind, options.name));
    this.parent = parent;
  }

  get rank(): Rank {
    return this.parent.rank;
  }

  /** Whether `dispose` has been called, on this object or its parent. */
  get disposed(): boolean {
    return this.parts.disposed;
  }

  /** Frees this rank's part, with all that it owns. A message that comes afterwards fails the run, so `sync` first. */
  dispose(): void {
    this.parts.dispose();
  }

  /** Has `callback` called when the object is disposed of, by itself or with its parent. Parts and callbacks go last to first. */
  onDispose(callback: () => void): void {
    this.parts.onDispose(callback);
  }
}
