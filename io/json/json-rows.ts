import type { Codec } from '../../lib/index.js';
import { show } from '../../lib/internal.js';
import { ABSENT, BOOLEAN, NULL, PLAIN, QUOTED } from '../scanner/layout.js';
import type { OnRounding, StructField } from '../tables/fields.js';
import type { RowRules } from '../tables/row-rules.js';
import { causeOf, exactParser } from './exact-parser.js';

function kindsOf({ type }: StructField): number {
  if (type === 'string') return QUOTED;
  if (type === 'bool') return BOOLEAN;
  return type === 'u64' || type === 'i64' ? PLAIN | QUOTED : PLAIN;
}

/** Lines of JSON as the rows of a table, which has a column for each field of a struct. */
export function jsonRows(struct: Codec<unknown>, fields: StructField[], onRounding: OnRounding): RowRules {
  return {
    grammar: { names: fields.map(({ name }) => name) },
    decimal: '.',
    cells: fields.map((field, column) => {
      const parse = exactParser(field.codec, onRounding);
      return {
        field,
        column,
        kinds: kindsOf(field),
        missingKinds: field.missing === undefined ? 0 : field.missing.value === null ? NULL : NULL | ABSENT,
        ifAbsent: '. The line has no such key: check its spelling, or make the field codec.optional',
        valueOf: (text, kind) =>
          kind === ABSENT ? undefined : parse(kind === QUOTED ? JSON.stringify(text) : text),
      };
    }),
    checkRow(_, __, text) {
      if (text.trim() === '') return { isLeftOut: true };
      try {
        return {
          cause: `${show(JSON.parse(text.replace(/^\ufeff/, '')))} does not fit ${struct.name}, which takes an object`,
        };
      } catch (error) {
        return { cause: causeOf(error as Error, text) };
      }
    },
  };
}
