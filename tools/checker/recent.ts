import type ts from 'typescript';
import { join, type Value } from './values.js';

/** What other functions can assign too: a shared variable, or the property of that name in any object. */
export type Slot = ts.Symbol | string;

/** Stands for a property whose name is not known. */
export const ANY_PROPERTY = '*';

/** The variable, or `this`, through which a property was assigned. */
export type Holder = ts.Symbol | 'this';

/**
 * What a function has assigned to slots that nothing else can have changed since. The heap has all that a slot ever holds,
 * which would make `count` differ even after `count = await rank.allReduce(count, add)`.
 */
export class Recent {
  constructor(private readonly known = new Map<Slot, { value: Value; holder: Holder | undefined }>()) {}

  copy(): Recent {
    return new Recent(new Map(this.known));
  }

  get(slot: Slot, holder?: Holder): Value | undefined {
    const entry = this.known.get(slot);
    return entry?.holder === holder ? entry?.value : undefined;
  }

  set(slot: Slot, value: Value, holder?: Holder): void {
    this.known.set(slot, { value, holder });
  }

  clear(): void {
    this.known.clear();
  }

  forget(changed: ReadonlySet<Slot>): void {
    for (const [slot, { holder }] of this.known) {
      const isMoved = holder !== undefined && (changed.has(ANY_PROPERTY) || changed.has(holder));
      if (isMoved || changed.has(slot)) this.known.delete(slot);
    }
  }

  /** Keeps what holds on another path too. Says whether that is less than the other knew. */
  cover(other: Recent): boolean {
    for (const [slot, { value, holder }] of this.known) {
      const theirs = other.get(slot, holder);
      if (theirs === undefined) this.known.delete(slot);
      else this.set(slot, join(theirs, value), holder);
    }
    return [...other.known].some(([slot, { value, holder }]) => this.get(slot, holder) !== value);
  }
}
