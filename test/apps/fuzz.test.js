/** @module-tag slow */
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { scratchFolder } from '../support/commands.js';
import { read, SAMPLES } from './readers.js';

const folder = scratchFolder();
// A run takes about a millisecond.
const numRuns = 3 * fc.readConfigureGlobal().numRuns;

const ODD = [
  ...' \t\n\r,;"\'=()[]{}#%*+-./\\^$>|_',
  ...['\0', '\x1a', '\x1b', '\xa0', '\ufeff', '\u2028', 'İ', '😀', '//', '""', 'sep=', '#N/A'],
  ...[
    '0',
    '1',
    '-1',
    '0,5',
    '1,234',
    '1e308',
    '1e-320',
    '1e999',
    'NaN',
    '999999',
    '2147483647',
    '9'.repeat(30),
  ],
  ...['__proto__', 'constructor', 'null', '.include', '.include deck.cir', '.control', '.endc', 'interleave'],
];
const tokensOf = (text) => text.match(/[\p{L}\d.]+|[^]/gu) ?? [];

function* numbersIn(value) {
  if (typeof value === 'number') yield value;
  else if (typeof value === 'object' && value !== null)
    for (const part of value instanceof Map ? value.values() : Object.values(value)) yield* numbersIn(part);
}

/** A reader gives finite numbers, or one short line that starts with the file. */
function check(name, reader, contents) {
  const path = folder.write(name, contents);
  let result;
  try {
    result = read[reader](path);
  } catch (error) {
    if (error.name !== 'InputError') throw error;
    expect(error.message.replace(path, 'FILE')).toMatch(/^FILE(:[1-9]\d*)?: \P{Cc}{10,4000}$/u);
    expect(error.message).not.toMatch(/undefined|\[object/);
    return;
  }
  for (const number of numbersIn(result)) if (!Number.isFinite(number)) expect.fail(`it gave ${number}`);
}

describe.each(SAMPLES)('%s', (name, reader, sample) => {
  const token = fc.oneof(fc.constantFrom(...new Set(tokensOf(sample))), fc.constantFrom(...ODD));
  /** A few splices of a list, each of which removes some parts and puts others there. */
  const mutated = (parts, part) =>
    fc
      .array(fc.tuple(fc.noBias(fc.nat(parts.length)), fc.nat(2), fc.array(part, { maxLength: 2 })), {
        minLength: 1,
        maxLength: 3,
      })
      .map((edits) => edits.reduce((all, [at, count, added]) => all.toSpliced(at, count, ...added), parts));
  const survives = (contents) =>
    fc.assert(
      fc.property(contents, (one) => check(name, reader, one)),
      { numRuns },
    );

  test('with changed tokens', () => survives(mutated(tokensOf(sample), token).map((all) => all.join(''))));

  test('with changed lines', () => {
    const lines = sample.split('\n');
    survives(mutated(lines, fc.constantFrom(...lines)).map((all) => all.join('\n')));
  });

  test('with changed bytes, or cut short', () => {
    const bytes = ['utf8', 'latin1', 'utf16le'].map((encoding) =>
      mutated([...Buffer.from(sample, encoding)], fc.nat(255)),
    );
    survives(
      fc
        .tuple(fc.oneof(...bytes), fc.option(fc.nat(sample.length), { freq: 2 }))
        .map(([all, end]) => Buffer.from(all.slice(0, end ?? all.length))),
    );
  });

  test('as a soup of tokens', () => {
    const soup = fc.array(fc.tuple(token, fc.constantFrom('', ' ', ' ', '\n')), {
      maxLength: 40,
      size: 'max',
    });
    survives(
      fc.tuple(fc.constantFrom('', `${sample.split('\n')[0]}\n`), soup).map((all) => all.flat(2).join('')),
    );
  });

  // At this length, recursion overflows the stack and a quadratic pattern outlasts the test.
  test('with a long run', () => {
    const tokens = tokensOf(sample);
    const run = fc
      .array(token, { minLength: 1, maxLength: 2 })
      .map((unit) => unit.join(''))
      .filter((unit) => !/[\r\n]/.test(unit));
    fc.assert(
      fc.property(fc.noBias(fc.nat(tokens.length)), run, (at, unit) =>
        check(name, reader, tokens.toSpliced(at, 0, unit.repeat(400_000 / unit.length)).join('')),
      ),
      { numRuns: Math.ceil(numRuns / 30), endOnFailure: true },
    );
  });
});
