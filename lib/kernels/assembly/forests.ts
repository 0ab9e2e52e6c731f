// Union and find. A pair is two words.

/** In a local forest a root's parent is 0, and any other slot's is one more than the slot of its parent. It halves the path on its way. */
function rootOf(parents: u32, slot: u32): u32 {
  for (let parent = load<u32>(parents + 4 * slot); parent !== 0; parent = load<u32>(parents + 4 * slot)) {
    const grandparent = load<u32>(parents + 4 * parent - 4);
    if (grandparent === 0) return parent - 1;
    store<u32>(parents + 4 * slot, grandparent);
    slot = grandparent - 1;
  }
  return slot;
}

export function uniteLocally(at: u32, end: u32, parents: u32): void {
  for (; at < end; at += 8) {
    // Most pairs have one parent already.
    const parent = load<u32>(parents + 4 * load<u32>(at));
    if (parent !== 0) if (parent === load<u32>(parents + 4 * load<u32>(at, 4))) continue;
    const a = rootOf(parents, load<u32>(at));
    const b = rootOf(parents, load<u32>(at, 4));
    if (a !== b) store<u32>(parents + 4 * max(a, b), min(a, b) + 1);
  }
}

export function listLinks(slot: u32, end: u32, parents: u32, pairs: u32): u32 {
  for (; slot < end; slot++) {
    const root = rootOf(parents, slot);
    store<u32>(pairs, slot);
    store<u32>(pairs, root, 4);
    pairs += 8 * <u32>(root !== slot);
  }
  return pairs;
}

export function findLinkOwners(at: u32, end: u32, blockSize: u32, owners: u32): void {
  for (; at < end; at += 8, owners += 8) {
    const owner = max(load<u32>(at), load<u32>(at, 4)) / blockSize;
    store<u32>(owners, owner);
    store<u32>(owners, owner, 4);
  }
}

/** Rem's algorithm: the higher element takes the lower of its parent and the other element, and those two are linked in turn. */
export function linkPairs(at: u32, end: u32, first: u32, parents: u32, passed: u32, mask: u32): u32 {
  let rest = at;
  for (; at < end; at += 8) {
    let a = load<u32>(at);
    let b = load<u32>(at, 4);
    while (a !== b) {
      const high = max(a, b);
      b = min(a, b);
      if (high < first) {
        const slot = passed + 8 * ((high + b * 0x9e3779b1) & mask);
        if (((load<u32>(slot) ^ high) | (load<u32>(slot, 4) ^ b)) === 0) break;
        store<u32>(slot, high);
        store<u32>(slot, b, 4);
        store<u32>(rest, high);
        store<u32>(rest, b, 4);
        rest += 8;
        break;
      }
      a = load<u32>(parents + 4 * (high - first));
      if (b < a) store<u32>(parents + 4 * (high - first), b);
      if (a === high) break;
    }
  }
  return rest;
}

export function shortenPaths(at: u32, end: u32, first: u32, foreign: u32): u32 {
  const parents = at - 4 * first;
  for (let last = first; at < end; at += 4) {
    let parent = load<u32>(at);
    if (parent >= first) store<u32>(at, (parent = load<u32>(parents + 4 * parent)));
    if (parent >= first || parent === last) continue;
    store<u32>(foreign, (last = parent));
    foreign += 4;
  }
  return foreign;
}

export function replaceForeign(at: u32, end: u32, first: u32, replacements: u32): void {
  for (let last = first; at < end; at += 4) {
    const parent = load<u32>(at);
    if (parent >= first) continue;
    replacements += 4 * <u32>(parent !== last);
    last = parent;
    store<u32>(at, load<u32>(replacements - 4));
  }
}
