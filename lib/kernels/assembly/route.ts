// From a column of keys and a column of payloads to records, sorted by the rank that they go to. Those of one rank keep their order.
import { BATCH_COUNT, BATCH_FREE, BATCH_KEYS, BATCH_OWNERS, BATCH_PAYLOADS, BATCH_RANKS, BATCH_SHARE_BYTES, BATCH_TAILS, SHARE_COUNT, SHARE_END, SHARE_LIMIT, SHARE_OWNER, SHARE_RECORDS } from '../layout';
import { hash } from './hash';
import { copyWords, keyBytesOf, payloadBytesOf } from './records';
import { areFixed, PAYLOAD_WIDTH } from './widths';

/** The hash is copied by itself. It has only just been stored, and a wider load would have to wait for that. */
function copyKey(to: u32, from: u32, bytes: u32): void {
  store<u32>(to, load<u32>(from));
  copyWords(to + 4, from + 4, bytes - 4);
}

/** Starts a share with room for at least a record of so many bytes. Ranks get theirs only when they occur, since there may be thousands. */
function startShare(batch: u32, owner: u32, bytes: u32): u32 {
  const share = load<u32>(batch, BATCH_FREE);
  const limit = share + SHARE_RECORDS + max<u32>(bytes, load<u32>(batch, BATCH_SHARE_BYTES));
  store<u32>(batch, limit, BATCH_FREE);
  store<u32>(share, owner, SHARE_OWNER);
  store<u32>(share, 0, SHARE_COUNT);
  store<u32>(share, limit, SHARE_LIMIT);
  store<u32>(load<u32>(batch, BATCH_TAILS) + 4 * owner, share);
  return share;
}

export function route(batch: u32, hasOwners: bool): void {
  const ranks = load<u32>(batch, BATCH_RANKS);
  const tails = load<u32>(batch, BATCH_TAILS);
  let key = load<u32>(batch, BATCH_KEYS);
  let payload = load<u32>(batch, BATCH_PAYLOADS);
  for (let at = load<u32>(batch, BATCH_OWNERS), end = at + 4 * load<u32>(batch, BATCH_COUNT); at < end; at += 4) {
    let owner = hash(key, ranks);
    if (hasOwners) owner = load<u32>(at);
    else store<u32>(at, owner);

    const keyBytes = keyBytesOf(key);
    const payloadBytes = payloadBytesOf(payload, PAYLOAD_WIDTH);
    let share = load<u32>(tails + 4 * owner);
    let record = load<u32>(share, SHARE_END);
    if (record + keyBytes + payloadBytes > load<u32>(share, SHARE_LIMIT)) {
      share = startShare(batch, owner, keyBytes + payloadBytes);
      record = share + SHARE_RECORDS;
    }
    store<u32>(share, record + keyBytes + payloadBytes, SHARE_END);
    if (!areFixed()) store<u32>(share, load<u32>(share, SHARE_COUNT) + 1, SHARE_COUNT);
    copyKey(record, key, keyBytes);
    copyWords(record + keyBytes, payload, payloadBytes);
    key += keyBytes;
    payload += payloadBytes;
  }
}
