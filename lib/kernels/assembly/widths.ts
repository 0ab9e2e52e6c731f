// The widths of the records that a copy of the kernels is for. ../instantiate.ts writes them into the code, so that V8 drops every
// branch that they decide, and any width gets a loop of its own.
import { VARIES } from '../layout';

/** The widths are in bytes, or `VARIES`. In a store's kernels the payload is the value. */
export declare const KEY_WIDTH: i32;
export declare const PAYLOAD_WIDTH: i32;

export function areFixed(): bool {
  return KEY_WIDTH !== VARIES && PAYLOAD_WIDTH !== VARIES;
}

/** Where a slot's value starts. A key of varying width takes two words: its hash, and where the rest of it is. */
export function valueOffset(): u32 {
  return KEY_WIDTH === VARIES ? 8 : KEY_WIDTH;
}

/** A value of varying width takes two words too. */
export function slotWidth(): u32 {
  return valueOffset() + (PAYLOAD_WIDTH === VARIES ? 8 : PAYLOAD_WIDTH);
}
