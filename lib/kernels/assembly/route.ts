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
import { claim, hasRoom, haveRoom } from './tails';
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

/** Makes a record of the columns' item at an index from these places. */
function join(record: u32, key: u32, payload: u32, index: u32): void {
  copyWords(record, key + index * KEY_WIDTH, KEY_WIDTH);
  copyWords(record + KEY_WIDTH, payload + index * PAYLOAD_WIDTH, PAYLOAD_WIDTH);
}

export function route(batch: u32): void {
  const first = load<u32>(batch, BATCH_FREE);
  const tails = load<u32>(batch, BATCH_TAILS);
  const keysEnd = load<u32>(batch, BATCH_PAYLOADS);
  let owner = load<u32>(batch, BATCH_OWNERS);
  const width = KEY_WIDTH + PAYLOAD_WIDTH;
  for (let key = load<u32>(batch, BATCH_KEYS), payload = keysEnd; key < keysEnd; owner += 4) {
    for (; areFixed() && key + 4 * KEY_WIDTH < keysEnd; owner += 16) {
      let a = tails + TAIL_BYTES * load<u32>(owner);
      let b = tails + TAIL_BYTES * load<u32>(owner, 4);
      let c = tails + TAIL_BYTES * load<u32>(owner, 8);
      let d = tails + TAIL_BYTES * load<u32>(owner, 12);
      if (!haveRoom(a, b, c, d, 4 * width)) break;
      a = claim(a, width);
      b = claim(b, width);
      c = claim(c, width);
      d = claim(d, width);
      join(a, key, payload, 0);
      join(b, key, payload, 1);
      join(c, key, payload, 2);
      join(d, key, payload, 3);
      key += 4 * KEY_WIDTH;
      payload += 4 * PAYLOAD_WIDTH;
    }
    const keyBytes = keyBytesOf(key);
    const payloadBytes = payloadBytesOf(payload, PAYLOAD_WIDTH);
    const bytes = keyBytes + payloadBytes;
    const tail = tails + TAIL_BYTES * load<u32>(owner);
    if (!hasRoom(tail, bytes)) startShare(batch, tail, bytes);
    const record = claim(tail, bytes);
    if (!areFixed()) store<u32>(tail, load<u32>(tail, TAIL_COUNT) + 1, TAIL_COUNT);
    copyWords(record, key, keyBytes);
    copyWords(record + keyBytes, payload, payloadBytes);
    key += keyBytes;
    payload += payloadBytes;
  }
  for (let share = first; share < load<u32>(batch, BATCH_FREE); share = load<u32>(share, SHARE_LIMIT))
    closeShare(tails + TAIL_BYTES * load<u32>(share, SHARE_OWNER));
}
