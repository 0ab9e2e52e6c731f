/**
 * A set of small numbers as a string of bits. Every rank must learn every success, and a string is sent, copied and compared many times
 * faster than a list. Smaller members have higher bits, so the greater of two strings is the set that comes first in a dictionary, unless
 * it contains the other.
 */
export type PackedSet = string;

/** How many numbers a character stands for. It is then ASCII. */
const BITS = 7;

/** @param universe All members are below this. */
export function pack(set: readonly number[], universe: number): PackedSet {
  const codes = new Array<number>(Math.ceil(universe / BITS)).fill(0);
  for (const member of set) codes[Math.floor(member / BITS)] |= 1 << (BITS - 1 - (member % BITS));
  return String.fromCharCode(...codes);
}

/** Visits the members in ascending order. */
export function forEachMember(set: PackedSet, visit: (member: number) => void): void {
  for (let i = 0; i < set.length; i++) {
    for (let left = set.charCodeAt(i) << (32 - BITS); left !== 0;) {
      const place = Math.clz32(left);
      visit(BITS * i + place);
      left ^= 1 << (31 - place);
    }
  }
}

export function unpack(set: PackedSet): number[] {
  const members: number[] = [];
  forEachMember(set, (member) => members.push(member));
  return members;
}
