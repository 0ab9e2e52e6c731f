// From a column of hashed keys and a column of payloads to records, sorted by the rank that they go to. Those of one rank keep their order.
import {
  BATCH_FREE,
  BATCH_KEYS,
  BATCH_OWNERS,
  BATCH_PAYLOADS,
  BATCH_SHARE_BYTES,
  BATCH_TAILS,
  SHARE_COUNT,
  SHARE_END,
  SHARE_LIMIT,
  SHARE_OWNER,
  SHARE_RECORDS,
  TAIL_BYTES,
  TAIL_COUNT,
  TAIL_END,
  TAIL_LIMIT,
  TAIL_SHARE,
} from '../layout';
import { copyWords, keyBytesOf, payloadBytesOf } from './records';
import { areFixed, KEY_WIDTH, PAYLOAD_WIDTH } from './widths';

/** Completes a rank's last share, if it has one, and leaves its tail all zeros. */
function closeShare(tail: u32): void {
  const share = load<u32>(tail, TAIL_SHARE);
  if (share === 0) return;
  const end = load<u32>(tail, TAIL_END);
  const count = areFixed()
    ? (end - share - SHARE_RECORDS) / (KEY_WIDTH + PAYLOAD_WIDTH)
    : load<u32>(tail, TAIL_COUNT);
  store<u32>(share, end, SHARE_END);
  store<u32>(share, count, SHARE_COUNT);
  store<u64>(tail, 0);
  store<u64>(tail, 0, 8);
}

/** Starts a share with room for at least a record of so many bytes. Ranks get theirs only when they occur, since there may be thousands. */
function startShare(batch: u32, tail: u32, bytes: u32): void {
  const share = load<u32>(batch, BATCH_FREE);
  const limit = share + SHARE_RECORDS + max<u32>(bytes, load<u32>(batch, BATCH_SHARE_BYTES));
  closeShare(tail);
  store<u32>(batch, limit, BATCH_FREE);
  store<u32>(share, (tail - load<u32>(batch, BATCH_TAILS)) / TAIL_BYTES, SHARE_OWNER);
  store<u32>(share, limit, SHARE_LIMIT);
  store<u32>(tail, share + SHARE_RECORDS, TAIL_END);
  store<u32>(tail, limit, TAIL_LIMIT);
  store<u32>(tail, share, TAIL_SHARE);
}

export function route(batch: u32): void {
  const first = load<u32>(batch, BATCH_FREE);
  const tails = load<u32>(batch, BATCH_TAILS);
  const keysEnd = load<u32>(batch, BATCH_PAYLOADS);
  let owner = load<u32>(batch, BATCH_OWNERS);
  for (let key = load<u32>(batch, BATCH_KEYS), payload = keysEnd; key < keysEnd; owner += 4) {
    const keyBytes = keyBytesOf(key);
    const payloadBytes = payloadBytesOf(payload, PAYLOAD_WIDTH);
    const bytes = keyBytes + payloadBytes;
    const tail = tails + TAIL_BYTES * load<u32>(owner);
    let record = load<u32>(tail, TAIL_END);
    if (record + bytes > load<u32>(tail, TAIL_LIMIT)) {
      startShare(batch, tail, bytes);
      record = load<u32>(tail, TAIL_END);
    }
    store<u32>(tail, record + bytes, TAIL_END);
    if (!areFixed()) store<u32>(tail, load<u32>(tail, TAIL_COUNT) + 1, TAIL_COUNT);
    copyWords(record, key, keyBytes);
    copyWords(record + keyBytes, payload, payloadBytes);
    key += keyBytes;
    payload += payloadBytes;
  }
  for (let share = first; share < load<u32>(batch, BATCH_FREE); share = load<u32>(share, SHARE_LIMIT))
    closeShare(tails + TAIL_BYTES * load<u32>(share, SHARE_OWNER));
}
