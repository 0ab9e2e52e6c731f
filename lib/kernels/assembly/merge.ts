// Merging incoming values into those that the slots have. A pair is the addresses of the two, as `place` lists them.
import {
  F32,
  FIELD_COUNT,
  FIELDS,
  I16,
  I32,
  I64,
  I8,
  MAX,
  MIN,
  MISFIT,
  OVERFLOW,
  PAIR_LIST,
  PAIRS,
  REPLACE,
  STOP,
  SUM,
  U16,
  U32,
  U64,
  U8,
} from '../layout';
import { copyWords } from './records';
import { PAYLOAD_WIDTH } from './widths';

function mergeAll<T extends number>(pair: u32, end: u32, offset: u32, operation: u32): u32 {
  for (; pair < end; pair += 8) {
    // The fields of a struct are packed, and so may lie at any address.
    const place = load<u32>(pair) + offset;
    const existing = load<T>(place, 0, 1);
    const incoming = load<T>(load<u32>(pair, 4) + offset, 0, 1);
    let merged = <T>(existing + incoming);
    if (operation === SUM) {
      if (!isFloat<T>()) {
        if (merged < existing !== incoming < 0) return pair;
      } else if (sizeof<T>() === 4) {
        if (!isFinite<T>(merged) && isFinite<T>(existing) && isFinite<T>(incoming)) return pair;
      }
    } else if (operation === MIN) merged = min<T>(existing, incoming);
    else if (operation === MAX) merged = max<T>(existing, incoming);
    else if (!isFloat<T>()) merged = <T>(existing | incoming);
    store<T>(place, merged, 0, 1);
  }
  return 0;
}

/** Each call is compiled by itself, so the commonest operation asks nothing for each pair. */
function mergeAs<T extends number>(pair: u32, end: u32, offset: u32, operation: u32): u32 {
  return operation === SUM ? mergeAll<T>(pair, end, offset, SUM) : mergeAll<T>(pair, end, offset, operation);
}

/** Gives the address of the pair whose sum does not fit, or 0. */
function mergeField(pairs: u32, end: u32, offset: u32, type: u32, operation: u32): u32 {
  if (type === U8) return mergeAs<u8>(pairs, end, offset, operation);
  if (type === I8) return mergeAs<i8>(pairs, end, offset, operation);
  if (type === U16) return mergeAs<u16>(pairs, end, offset, operation);
  if (type === I16) return mergeAs<i16>(pairs, end, offset, operation);
  if (type === U32) return mergeAs<u32>(pairs, end, offset, operation);
  if (type === I32) return mergeAs<i32>(pairs, end, offset, operation);
  if (type === U64) return mergeAs<u64>(pairs, end, offset, operation);
  if (type === I64) return mergeAs<i64>(pairs, end, offset, operation);
  if (type === F32) return mergeAs<f32>(pairs, end, offset, operation);
  return mergeAs<f64>(pairs, end, offset, operation);
}

/** Merges the pairs that a store's header lists, a field at a time. */
export function merge(header: u32, operation: u32): void {
  const pairs = header + PAIR_LIST;
  const end = pairs + 8 * load<u32>(header, PAIRS);
  if (operation === REPLACE) {
    for (let pair = pairs; pair < end; pair += 8)
      copyWords(load<u32>(pair), load<u32>(pair, 4), PAYLOAD_WIDTH);
    return;
  }
  for (let i: u32 = 0; i < load<u32>(header, FIELD_COUNT); i++) {
    const field = load<u32>(header + 4 * i, FIELDS);
    const misfit = mergeField(pairs, end, field >>> 4, field & 15, operation);
    if (misfit === 0) continue;
    store<u32>(header, misfit, MISFIT);
    store<i32>(header, OVERFLOW - i, STOP);
    return;
  }
}
