import fc from 'fast-check';
import { simulate } from 'multipol/testing';
import { vi } from 'vitest';

export const machines = fc.record({ ranks: fc.integer({ min: 1, max: 5 }), seed: fc.integer() });

/** Runs a reader on all ranks. Gives the records in the order of the ranks, the warnings, and the first error's message. */
export async function outcomeOf(read, paths, options, machine = { ranks: 2 }) {
  const warnings = [];
  const spy = vi.spyOn(console, 'warn').mockImplementation((text) => warnings.push(text));
  const main = async (rank) => {
    const rows = [];
    const error = await read(rank, paths, (row) => void rows.push(row), options).catch((thrown) => thrown);
    return { rows, error: error?.message };
  };
  try {
    const parts = await simulate(main, machine);
    return {
      rows: parts.flatMap(({ rows }) => rows),
      warnings,
      error: parts.find(({ error }) => error)?.error,
    };
  } finally {
    spy.mockRestore();
  }
}

/** The same with `onBadRecord`, whose records it gives in the order of their lines. */
export async function lenientOutcomeOf(read, paths, options, machine) {
  const bad = [];
  const outcome = await outcomeOf(
    read,
    paths,
    { ...options, onBadRecord: (record) => bad.push(record) },
    machine,
  );
  return { ...outcome, bad: bad.sort((a, b) => a.line - b.line) };
}

export const textOf = (units, maxLength = 40) =>
  fc.string({ unit: fc.constantFrom(...units), maxLength, size: 'max' });
