// A shared cache's kernels. ../cache.d.ts says what each does, and structures/shared-cache/README.md why no entry is torn.
import { hashFixed } from './hash';
import { KEY_WIDTH, PAYLOAD_WIDTH } from './widths';

/** The address of a key's slot, which has a version and then the key and the value. */
function slotOf(slots: u32, count: u32, entry: u32): u32 {
  const index = <u32>((<u64>(<u32>hashFixed(entry)) * count) >>> 32);
  return slots + index * (4 + KEY_WIDTH + PAYLOAD_WIDTH);
}

export function get(slots: u32, count: u32, entry: u32): bool {
  const slot = slotOf(slots, count, entry);
  const version = atomic.load<u32>(slot);
  for (let i = 0; i < KEY_WIDTH; i += 4)
    if (atomic.load<u32>(slot + i, 4) !== load<u32>(entry + i)) return false;
  for (let i = KEY_WIDTH; i < KEY_WIDTH + PAYLOAD_WIDTH; i += 4)
    store<u32>(entry + i, atomic.load<u32>(slot + i, 4));
  return version !== 0 && atomic.load<u32>(slot) === (version & ~1);
}

export function set(slots: u32, count: u32, entry: u32): void {
  const slot = slotOf(slots, count, entry);
  const version = atomic.load<u32>(slot) & ~1;
  if (atomic.cmpxchg<u32>(slot, version, version + 1) !== version) return;
  for (let i = 0; i < KEY_WIDTH + PAYLOAD_WIDTH; i += 4) atomic.store<u32>(slot + i, load<u32>(entry + i), 4);
  atomic.store<u32>(slot, version + 2);
}
