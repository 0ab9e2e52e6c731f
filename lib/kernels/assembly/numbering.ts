// Numbering a graph's vertices. A flag is a byte. Most of these loops write whether or not they keep what they write, since that cannot be predicted.

/** Sets a bit, and gives 1 if it was clear. */
function claimBit(bits: u32, index: u32): u32 {
  const at = bits + 4 * (index >> 5);
  const word = load<u32>(at);
  store<u32>(at, word | (1 << index));
  return (~word >> index) & 1;
}

export function listNew(at: u32, end: u32, offset: u32, seen: u32, list: u32): u32 {
  for (; at < end; at += 4) {
    const slot = load<u32>(at) + offset;
    // Most ends are of vertices that have been seen, and a store for each would hold up the loads.
    if ((load<u32>(seen + 4 * (slot >> 5)) >> slot) & 1) continue;
    claimBit(seen, slot);
    store<u32>(list, slot);
    list += 4;
  }
  return list;
}

export function findKeepers(at: u32, end: u32, ranks: u32, keepers: u32): void {
  for (; at < end; at += 4, keepers += 4) {
    if (load<i32>(at) < 0) continue;
    const quotient = load<u32>(at) / ranks;
    const keeper = load<u32>(at) - quotient * ranks + ((((quotient * 0x9e3779b1) >> 17) * ranks) >> 15);
    store<u32>(at, quotient);
    store<u32>(keepers, select<u32>(keeper, keeper - ranks, keeper < ranks));
  }
}

export function flagNew(at: u32, end: u32, seen: u32, flags: u32): void {
  for (; at < end; at += 4) store<u8>(flags++, claimBit(seen, load<u32>(at)));
}

export function keepFlagged(at: u32, end: u32, flags: u32, keys: u32, kept: u32): u32 {
  for (; at < end; at += 4, keys += 4) {
    store<u32>(kept, load<u32>(keys));
    kept += 4 * <u32>load<u8>(flags + load<u32>(at));
  }
  return kept;
}

export function numberFlagged(at: u32, end: u32, flags: u32, next: u32, numbers: u32): u32 {
  for (; at < end; at += 4) {
    const place = load<u32>(at);
    const flag: u32 = load<u8>(flags + place);
    store<u32>(numbers + 4 * place, next | (flag - 1));
    next += flag;
  }
  return next;
}

export function toPositions(at: u32, end: u32, guesses: u32, shift: u32, ends: u32, moves: u32): void {
  for (; at < end; at += 4) {
    const number = load<u32>(at);
    let stretch = 4 * load<u32>(guesses + 4 * (number >> shift));
    while (number >= load<u32>(ends + stretch)) stretch += 4;
    store<u32>(at, number + load<u32>(moves + stretch));
  }
}
