// Sorting inserts by the shard that they are for. Those of one shard keep their order.
import { LOG_BYTES, LOG_MASK, LOGS, STORE_BITS } from '../layout';
import { copyWords, recordBytesOf } from './records';
import { claim, hasRoom, haveRoom } from './tails';
import { areFixed, PAYLOAD_WIDTH, slotWidth } from './widths';

function logOf(record: u32, logs: u32, bits: u32, mask: u32): u32 {
  return logs + LOG_BYTES * ((load<u32>(record) >>> bits) & mask);
}

export function log(header: u32, record: u32, end: u32): u32 {
  const logs = load<u32>(header, LOGS);
  const mask = load<u32>(header, LOG_MASK);
  const bits = load<u32>(header, STORE_BITS);
  const width = slotWidth();
  while (record < end) {
    let a = logOf(record, logs, bits, mask);
    if (areFixed() && record + 4 * width <= end) {
      let b = logOf(record + width, logs, bits, mask);
      let c = logOf(record + 2 * width, logs, bits, mask);
      let d = logOf(record + 3 * width, logs, bits, mask);
      if (haveRoom(a, b, c, d, 4 * width)) {
        a = claim(a, width);
        b = claim(b, width);
        c = claim(c, width);
        d = claim(d, width);
        copyWords(logs + a, record, width);
        copyWords(logs + b, record + width, width);
        copyWords(logs + c, record + 2 * width, width);
        copyWords(logs + d, record + 3 * width, width);
        record += 4 * width;
        continue;
      }
    }
    const bytes = recordBytesOf(record, PAYLOAD_WIDTH);
    if (!hasRoom(a, bytes)) break;
    copyWords(logs + claim(a, bytes), record, bytes);
    record += bytes;
  }
  return record;
}
