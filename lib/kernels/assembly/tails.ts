// Appending records to many lists at once. A tail says where a list's next record goes, and where the list must end.
//
// A processor that does not speculate past stores, as is usual in a cloud, holds every load back until it knows the addresses of all
// earlier stores. So the loops over records of a fixed width find four tails, claim four places, and only then copy, which takes less
// than half the time.
import { TAIL_END, TAIL_LIMIT } from '../layout';

export function hasRoom(tail: u32, bytes: u32): bool {
  return load<u32>(tail, TAIL_END) + bytes <= load<u32>(tail, TAIL_LIMIT);
}

export function haveRoom(a: u32, b: u32, c: u32, d: u32, bytes: u32): bool {
  return hasRoom(a, bytes) && hasRoom(b, bytes) && hasRoom(c, bytes) && hasRoom(d, bytes);
}

/** Gives the place of a record. */
export function claim(tail: u32, bytes: u32): u32 {
  const at = load<u32>(tail, TAIL_END);
  store<u32>(tail, at + bytes, TAIL_END);
  return at;
}
