// Passes over lists of 32-bit integers. A list is the words from one address up to another, and ../graph.d.ts says what each pass does.

function wordAt(list: u32, index: u32): u32 {
  return load<u32>(list + 4 * index);
}

export function largest(at: u32, end: u32): i32 {
  let most = -1;
  for (; at < end; at += 4) most = max(most, load<i32>(at));
  return most;
}

export function shift(at: u32, end: u32, by: i32, into: u32): void {
  for (; at < end; at += 4, into += 4) store<i32>(into, load<i32>(at) + by);
}

export function ascend(at: u32, end: u32, first: i32): void {
  for (; at < end; at += 4) store<i32>(at, first++);
}

/** The loop loads four words before it stores any, so that the processor waits for many at once. */
export function gather(at: u32, end: u32, table: u32, into: u32): void {
  for (; at + 16 <= end; at += 16, into += 16) {
    const a = wordAt(table, load<u32>(at));
    const b = wordAt(table, load<u32>(at, 4));
    const c = wordAt(table, load<u32>(at, 8));
    const d = wordAt(table, load<u32>(at, 12));
    store<u32>(into, a);
    store<u32>(into, b, 4);
    store<u32>(into, c, 8);
    store<u32>(into, d, 12);
  }
  for (; at < end; at += 4, into += 4) store<u32>(into, wordAt(table, load<u32>(at)));
}

export function scatter(at: u32, end: u32, values: u32, table: u32): void {
  for (; at < end; at += 4, values += 4) {
    const value = load<i32>(values);
    store<i32>(table + 4 * select<i32>(load<i32>(at), -1, value >= 0), value);
  }
}

export function tally(at: u32, end: u32, step: u32, mask: u32, counts: u32): void {
  for (; at < end; at += step) {
    const count = counts + 4 * (load<u32>(at) & mask);
    store<u32>(count, load<u32>(count) + 1);
  }
}

export function accumulate(at: u32, end: u32): u32 {
  let sum: u32 = 0;
  for (; at < end; at += 4) {
    const count = load<u32>(at);
    store<u32>(at, sum);
    sum += count;
  }
  return sum;
}

export function claimPlaces(at: u32, end: u32, next: u32, items: u32, sorted: u32): void {
  for (; at < end; at += 4, items += 4) {
    const counter = next + 4 * load<u32>(at);
    const place = load<u32>(counter);
    store<u32>(counter, place + 1);
    store<u32>(at, place);
    store<u32>(sorted + 4 * place, load<u32>(items));
  }
}

export function divide(at: u32, end: u32, divisor: u32, quotients: u32): void {
  for (; at < end; at += 4, quotients += 4) {
    const quotient = load<u32>(at) / divisor;
    store<u32>(quotients, quotient);
    store<u32>(at, load<u32>(at) - quotient * divisor);
  }
}
