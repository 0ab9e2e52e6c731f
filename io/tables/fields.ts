// The fields of a struct codec, as the columns of a table, and the warning of rounded integers.
import type { Codec } from '../../lib/index.js';
import { descriptionOf, type ScalarType } from '../../lib/internal.js';
import type { Diagnostics, RecordPosition } from '../reading/diagnostics.js';

export interface StructField {
  readonly name: string;
  readonly codec: Codec<unknown>;
  /** The type of the field's column. Any other codec has `undefined` here, and JavaScript makes each of its values. */
  readonly type: ScalarType | 'string' | undefined;
  /** What stands for a missing value, if one may be missing. */
  readonly missing?: { readonly value: undefined | null };
}

export function fieldOf(name: string, codec: Codec<unknown>): StructField {
  const outer = descriptionOf(codec);
  const inner = outer?.kind === 'optional' ? descriptionOf(outer.parts[0]) : outer;
  const type = inner?.kind === 'scalar' ? inner.type : inner?.kind === 'string' ? 'string' : undefined;
  if (outer?.kind !== 'optional') return { name, codec, type };
  return { name, codec, type, missing: { value: codec.name.startsWith('nullable') ? null : undefined } };
}

/** Gives `undefined` for a codec that is not a struct. */
export function fieldsOf(codec: Codec<unknown>): StructField[] | undefined {
  const description = descriptionOf(codec);
  if (description?.kind !== 'struct') return undefined;
  return description.names.map((name, i) => fieldOf(name, description.parts[i]));
}

export const INTEGER = /^[+-]?\d+$/;

/** A callback for an integer that a double cannot hold. It gets the digits as they are written. */
export type OnRounding = (digits: string) => void;

export function checkRounding(text: string, value: number, onRounding: OnRounding): void {
  if (Math.abs(value) < 2 ** 53 || !INTEGER.test(text)) return;
  if (!Number.isFinite(value) || BigInt(text) !== BigInt(value)) onRounding(text);
}

/** Warns that an integer in the reader's current record was rounded. */
export const warnOfRounding = (
  diagnostics: Diagnostics,
  { chunk, lineIndex }: RecordPosition,
  digits: string,
): void =>
  diagnostics.warn(
    'rounding',
    chunk.path,
    () => chunk.line() + lineIndex,
    `${digits} is rounded to a double, so two such integers may become one. codec.u64 and codec.i64 read them exactly`,
  );
