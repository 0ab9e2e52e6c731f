// Sorting a graph's edges into rows. An edge is two words, and its weight a double at the same distance into another list, or that list is 0.

export function stageEdges(
  at: u32,
  end: u32,
  step: u32,
  weights: u32,
  shift: u32,
  skipsLoop: u32,
  stages: u32,
  stageWeights: u32,
): u32 {
  for (; at < end; at += step) {
    const row = load<u32>(at);
    const other = load<u32>(at ^ 4);
    if (row === other) if ((skipsLoop >> ((at >> 2) & 1)) & 1) continue;
    const stage = stages + 8 * (row >> shift);
    const to = load<u32>(stage);
    store<u32>(stage, to + 8);
    store<u32>(to, row);
    store<u32>(to, other, 4);
    if (weights !== 0) store<f64>(to + stageWeights, load<f64>((at & ~4) + weights));
    if (to === load<u32>(stage, 4)) break;
  }
  return min(at, end);
}

export function fillRows(
  at: u32,
  end: u32,
  weights: u32,
  mask: u32,
  next: u32,
  first: i32,
  span: i32,
  neighbours: u32,
  rowWeights: u32,
): void {
  for (; at < end; at += 8) {
    const counter = next + 4 * (load<u32>(at) & mask);
    const edge = load<u32>(counter);
    const index = load<i32>(at, 4) - first;
    store<u32>(counter, edge + 1);
    store<i32>(neighbours + 4 * edge, index + ((index >> 31) & span));
    if (weights !== 0) store<f64>(rowWeights + 8 * edge, load<f64>(at + weights));
  }
}

export function dropRepeats(at: u32, end: u32, neighbours: u32, weights: u32, seen: u32, places: u32): u32 {
  let kept: u32 = 0;
  for (let edge: u32 = 0; at < end; at += 4) {
    const start = kept;
    for (const last = load<u32>(at); edge < last; edge++) {
      const index = load<u32>(neighbours + 4 * edge);
      const word = load<u32>(seen + 4 * (index >> 5));
      if ((word >> index) & 1) {
        if (weights === 0) continue;
        const earlier = weights + 8 * load<u32>(places + 4 * index);
        store<f64>(earlier, min(load<f64>(earlier), load<f64>(weights + 8 * edge)));
        continue;
      }
      store<u32>(seen + 4 * (index >> 5), word | (1 << index));
      store<u32>(neighbours + 4 * kept, index);
      if (weights !== 0) {
        store<u32>(places + 4 * index, kept);
        store<f64>(weights + 8 * kept, load<f64>(weights + 8 * edge));
      }
      kept++;
    }
    for (let i = start; i < kept; i++) store<u32>(seen + 4 * (load<u32>(neighbours + 4 * i) >> 5), 0);
    store<u32>(at, kept);
  }
  return kept;
}
