import type ts from 'typescript';
import { join, type Value } from './values.js';

/** A slot is a place that other functions can assign too: a variable that closures share, or the property of one name in any object. */
export type Slot = ts.Symbol | string;

/** Stands for a property whose name is not known. */
export const ANY_PROPERTY = '*';

/** The variable, or `this`, through which a property was assigned. */
export type Holder = ts.Symbol | 'this';

/**
 * The values that a function has assigned to slots, for as long as nothing else can have changed them. The heap has all
 * that a slot ever holds, so by itself it would make `count` differ even after `count = await rank.allReduce(count, add)`.
 */
export class RecentAssignments {
  constructor(private readonly known = new Map<Slot, { value: Value; holder: Holder | undefined }>()) {}

  copy(): RecentAssignments {
    return new RecentAssignments(new Map(this.known));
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

  /** Keeps only the assignments that another path knows too, and joins their values. Says whether the result differs from `other`. */
  joinWith(other: RecentAssignments): boolean {
    for (const [slot, { value, holder }] of this.known) {
      const theirs = other.get(slot, holder);
      if (theirs === undefined) this.known.delete(slot);
      else this.set(slot, join(theirs, value), holder);
    }
    return [...other.known].some(([slot, { value, holder }]) => this.get(slot, holder) !== value);
  }
}
