import type { Ledger } from './ledger.js';
import { FROZEN, JOINED, markOf, phaseOf, tagOf } from './tags.js';

const pair = (outer: number, inner: number): number => outer | (inner << 8);
const outerOf = (tags: number): number => tags & 255;
const innerOf = (tags: number): number => tags >> 8;

/**
 * The two ledgers that account for a port's messages: the rank's, and that of the port's snapshot. Their tags travel together
 * in 16 bits, which only this file takes apart.
 */
export class Accounts {
  /** Whether the port has a snapshot. If not, nothing reads the inner ledger, and counting in it would be wasted. */
  private readonly hasInner: boolean;

  constructor(
    readonly outer: Ledger,
    readonly inner: Ledger,
  ) {
    this.hasInner = inner.key !== '';
  }

  /** The tags for work that begins now. */
  get tags(): number {
    return pair(this.outer.tag, this.inner.tag);
  }

  begin(tags: number): void {
    this.outer.begin(outerOf(tags));
    if (this.hasInner) this.inner.begin(innerOf(tags));
  }

  arrive(tags: number): void {
    this.outer.arrive(outerOf(tags));
    if (this.hasInner) this.inner.arrive(innerOf(tags));
  }

  /** Begins work that stays on this rank. */
  beginHere(tags: number): void {
    this.begin(tags);
    this.arrive(tags);
  }

  enter(tags: number): void {
    this.outer.enter(outerOf(tags));
    if (this.hasInner) this.inner.enter(innerOf(tags));
  }

  leave(tags: number): void {
    if (this.hasInner) this.inner.leave(innerOf(tags));
    this.outer.leave(outerOf(tags));
  }

  /**
   * Stops running work, which has finished `count` pieces. The outer ledger goes last, since the run may end inside
   * that call.
   */
  finish(tags: number, count = 1): void {
    if (this.hasInner) this.inner.finish(innerOf(tags), count);
    this.outer.finish(outerOf(tags), count);
  }

  /** Begins work that goes on until a promise settles, and then calls `finishAsync`. */
  beginAsync(tags: number): void {
    this.beginHere(tags);
    this.enter(tags);
    this.inner.pend(innerOf(tags));
  }

  finishAsync(tags: number): void {
    this.inner.settle(innerOf(tags));
    this.finish(tags);
  }

  isAhead(tags: number): boolean {
    return this.outer.isAhead(outerOf(tags)) || (this.hasInner && this.inner.isAhead(innerOf(tags)));
  }

  isFrozen(tags: number): boolean {
    return this.hasInner && this.inner.isFrozen(innerOf(tags));
  }

  isJoined(tags: number): boolean {
    return markOf(innerOf(tags)) === JOINED;
  }

  /** The tags of a held batch that the rank's sync is not to wait for. */
  excused(tags: number): number {
    return pair(this.outer.excuse(outerOf(tags)), innerOf(tags));
  }

  /** The tags of a held batch, after a joined one has come from its sender. */
  promoted(tags: number, joined: number): number {
    const frozen = tagOf(phaseOf(innerOf(joined)), FROZEN);
    return innerOf(tags) === frozen ? pair(outerOf(tags), this.inner.promote(frozen)) : tags;
  }
}
