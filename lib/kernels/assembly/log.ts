// Sorting inserts by the shard that they are for. Those of one shard keep their order.
import { LOG_BYTES, LOG_END, LOG_LIMIT, LOG_MASK, LOGS, STORE_BITS } from '../layout';
import { copyWords, recordBytesOf } from './records';
import { PAYLOAD_WIDTH } from './widths';

export function log(header: u32, record: u32, end: u32): u32 {
  const logs = load<u32>(header, LOGS);
  const mask = load<u32>(header, LOG_MASK);
  const storeBits = load<u32>(header, STORE_BITS);
  while (record < end) {
    const bytes = recordBytesOf(record, PAYLOAD_WIDTH);
    const log = logs + LOG_BYTES * ((load<u32>(record) >>> storeBits) & mask);
    const to = load<u32>(log, LOG_END);
    if (to + bytes > load<u32>(log, LOG_LIMIT)) break;
    store<u32>(log, to + bytes, LOG_END);
    copyWords(logs + to, record, bytes);
    record += bytes;
  }
  return record;
}
