// From a column of hashed keys and a column of payloads to records, sorted by the rank that they go to. Those of one rank keep their order.
import {
  BATCH_FREE,
  BATCH_KEYS,
  BATCH_OWNERS,
  BATCH_PAYLOADS,
  BATCH_BUCKET_BYTES,
  BATCH_TAILS,
  BUCKET_COUNT,
  BUCKET_END,
  BUCKET_LIMIT,
  BUCKET_OWNER,
  BUCKET_RECORDS,
  TAIL_BYTES,
  TAIL_COUNT,
  TAIL_END,
  TAIL_LIMIT,
  TAIL_BUCKET,
} from '../layout';
import { copyWords, keyBytesOf, payloadBytesOf } from './records';
import { claim, hasRoom, haveRoom } from './tails';
import { areFixed, KEY_WIDTH, PAYLOAD_WIDTH } from './widths';

/** Completes a rank's last bucket, if it has one, and leaves its tail all zeros. */
function closeBucket(tail: u32): void {
  const bucket = load<u32>(tail, TAIL_BUCKET);
  if (bucket === 0) return;
  const end = load<u32>(tail, TAIL_END);
  const count = areFixed()
    ? (end - bucket - BUCKET_RECORDS) / (KEY_WIDTH + PAYLOAD_WIDTH)
    : load<u32>(tail, TAIL_COUNT);
  store<u32>(bucket, end, BUCKET_END);
  store<u32>(bucket, count, BUCKET_COUNT);
  store<u64>(tail, 0);
  store<u64>(tail, 0, 8);
}

/** Starts a bucket with room for at least a record of so many bytes. A rank gets a bucket only when it has a record, since there may be thousands of ranks. */
function startBucket(batch: u32, tail: u32, bytes: u32): void {
  const bucket = load<u32>(batch, BATCH_FREE);
  const limit = bucket + BUCKET_RECORDS + max<u32>(bytes, load<u32>(batch, BATCH_BUCKET_BYTES));
  closeBucket(tail);
  store<u32>(batch, limit, BATCH_FREE);
  store<u32>(bucket, (tail - load<u32>(batch, BATCH_TAILS)) / TAIL_BYTES, BUCKET_OWNER);
  store<u32>(bucket, limit, BUCKET_LIMIT);
  store<u32>(tail, bucket + BUCKET_RECORDS, TAIL_END);
  store<u32>(tail, limit, TAIL_LIMIT);
  store<u32>(tail, bucket, TAIL_BUCKET);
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
    if (!hasRoom(tail, bytes)) startBucket(batch, tail, bytes);
    const record = claim(tail, bytes);
    if (!areFixed()) store<u32>(tail, load<u32>(tail, TAIL_COUNT) + 1, TAIL_COUNT);
    copyWords(record, key, keyBytes);
    copyWords(record + keyBytes, payload, payloadBytes);
    key += keyBytes;
    payload += payloadBytes;
  }
  for (let bucket = first; bucket < load<u32>(batch, BATCH_FREE); bucket = load<u32>(bucket, BUCKET_LIMIT))
    closeBucket(tails + TAIL_BYTES * load<u32>(bucket, BUCKET_OWNER));
}
