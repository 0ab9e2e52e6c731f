/** @module-tag slow */
import { truncateSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { refusal, scratchFolder } from '../support/commands.js';
import { range } from '../support/schedules.js';
import { read } from './readers.js';

const { write } = scratchFolder();
const lines = (count, line) => `${range(count).map(line).join('\n')}\n`;
const matrix = (size) => write('file.mtx', `%%MatrixMarket matrix coordinate real general\n${size}\n1 1 1\n`);

/** A matrix in a file as large as its header needs. Most of it is a hole, which no reader may reach. */
function hollowMatrix(order) {
  const path = matrix(`${order} ${order} 30000000\n${'%\n'.repeat(2 ** 20)}`);
  truncateSync(path, 2 ** 26);
  return path;
}

describe('text', () => {
  test('a line has 16 MiB', () => {
    const fasta = (length) => write('file', `>a\n${'A'.repeat(length)}\n`);
    expect(read.alignment(fasta(2 ** 24)).sequences[0]).toHaveLength(2 ** 24);
    expect(() => read.alignment(fasta(2 ** 24 + 1))).toThrow('file:2: the line is longer than 16 MiB');
  });

  test('a quoted field or a word of NEXUS may fill its line', () => {
    const long = 'A'.repeat(12e6);
    expect(read.edges(write('file', `"${long}",b`))[0].from).toHaveLength(12e6);
    expect(
      read.alignment(write('file', `#NEXUS dimensions nchar=1; matrix ${long} A;`)).names[0],
    ).toHaveLength(12e6);
  });

  test.each(['alignment', 'deck', 'bench', 'vectors', 'model'])('a file for %s has 128 MiB', (reader) => {
    const path = write('file', '');
    truncateSync(path, 2 ** 27 + 1);
    expect(() => read[reader](path)).toThrow('file: it is larger than 128 MiB');
  });

  test('a file that is held has 2 million lines', () => {
    expect(() => read.alignment(write('file', ';\n'.repeat(2e6 + 1)))).toThrow(
      ':2000001: there are more than 2000000 lines',
    );
  });

  test('a title has 10 lines', () => {
    const titled = (count) => write('file', `${'Title,\n'.repeat(count)}from,to\na,b\n`);
    expect(read.edges(titled(10))).toHaveLength(1);
    expect(() => read.edges(titled(11))).toThrow(':1: an edge needs two vertices');
  });
});

describe('a claimed size', () => {
  test.each([
    ['matrix', '1000011 1000011 1', ':2: the order must be at most 1000010 with so few entries'],
    ['mesh', '1 200000000 1', ':2: the order must be at most 1000010'],
    ['mesh', '9 9 9000000000', ':2: 9000000000 entries are announced, but the file has only'],
  ])('is refused by the reader of a %s: %s', (reader, size, message) =>
    expect(() => read[reader](matrix(size))).toThrow(message),
  );

  test('may leave a million rows empty', () => {
    expect(read.mesh(matrix('1000010 1 1')).sizes).toEqual([1000010, 1]);
  });

  test('is bounded for each application', async () => {
    expect(() => read.matrix(hollowMatrix(1e7 + 1))).toThrow(':2: the order must be from 1 to 10000000');
    expect(() => read.matrix(write('file.dat', '10000001\n1 1 1\n'))).toThrow(
      ':1: the order must be a whole number from 1 to 10000000',
    );
    expect(() => read.mesh(hollowMatrix(2 ** 27 + 1))).toThrow(':2: there are more than 268435456 nodes');
    expect(await refusal('bfs', hollowMatrix(2 ** 28 + 1), '-n', 1)).toContain(
      ':2: a graph has from 1 to 268435456',
    );
  });

  test('allocates nothing in an alignment', () => {
    expect(() => read.alignment(write('file', '100000 1000000000\na AC\n'))).toThrow(
      ':2: "a" has 2 characters',
    );
  });
});

describe('an alignment', () => {
  test('has 100,000 species', () => {
    expect(() => read.alignment(write('file', '>a\nA\n'.repeat(1e5 + 1)))).toThrow(
      ':200001: there are more than 100000 species',
    );
  });

  test('has 5 million words in NEXUS', () => {
    expect(() => read.alignment(write('file', `#NEXUS\n${'='.repeat(5e6 + 1)}`))).toThrow(
      ':2: there are more than 5000000 words',
    );
  });
});

describe('a deck', () => {
  const deck = (body) => () => read.deck(write('deck', `title\n.tran 1n 1\nr0 a 0 1\n${body}`));
  const chain = (depth) =>
    `${lines(depth - 1, (i) => `.subckt s${i} a\nx a s${i + 1}\n.ends`)}.subckt s${depth - 1} a\n.ends\n`;
  /** 10 to the power `levels` instances of a body. */
  const tree = (levels, body) =>
    `x a s0\n${lines(levels, (i) => `.subckt s${i} a\n${lines(10, (j) => `x${j} a s${i + 1}`)}.ends`)}.subckt s${levels} a\n${body}\n.ends`;

  test.each([
    ['subcircuits', 64, (depth) => `x a s0\n${chain(depth)}`],
    ['subcircuits', 64, (depth) => `x1 a s40\nx2 a s0\n${chain(depth)}`],
    ['definitions', 64, (depth) => '.subckt s a\n'.repeat(depth) + '.ends\n'.repeat(depth)],
    ['parameters', 256, (depth) => `r1 a 0 '${'('.repeat(depth)}1${')'.repeat(depth)}'`],
    [
      'parameters',
      256,
      (depth) => `r1 a 0 p0\n${lines(depth, (i) => `.param p${i}=p${i + 1}`)}.param p${depth}=1`,
    ],
  ])('nests %s %i deep: %#', (what, most, body) => {
    expect(deck(body(most))().circuit.names).toContain('a');
    expect(deck(body(most + 1))).toThrow(`${what} nest more than ${most} deep`);
  });

  test('has any number of values in max', () => {
    expect(deck(`r1 a 0 {max(${'1,'.repeat(2e5)}2)}`)().circuit.resistors[1].value).toBe(2);
  });

  test('nests includes 32 deep', () => {
    for (const i of range(33)) write(`part${i}`, i === 0 ? 'r1 b 0 1' : `.include part${i - 1}`);
    expect(deck('.include part31')().circuit.names).toContain('b');
    expect(deck('.include part32')).toThrow('part1:1: there are too many includes, over 32 deep');
  });

  test('has 10,000 includes, and with them 128 MiB and 2 million lines', () => {
    write('empty', '');
    expect(deck('.include empty\n'.repeat(10_001))).toThrow(':10004: there are more than 10000 includes');
    truncateSync(write('large', '*'.repeat(2 ** 20)), 2 ** 27);
    expect(deck('.include large')).toThrow(':4: with its includes the deck is larger than 128 MiB');
    write('many', '*\n'.repeat(2e6));
    expect(deck('.include many')).toThrow(':4: with its includes the deck has more than 2000000 lines');
  });

  test('has 16 MiB in a card', () => {
    expect(deck(`v1 a 0 pwl\n${`+${'0'.repeat(2 ** 20)}\n`.repeat(16)}`)).toThrow(
      ':4: the card is longer than 16 MiB',
    );
  });

  test('is measured before it is expanded', () => {
    expect(deck(tree(7, ''))).toThrow('more than 5000000 elements');
    expect(deck(tree(5, `.param p=${'1+'.repeat(3000)}1`))).toThrow('more than 500000000 characters');
    expect(
      deck(
        tree(
          5,
          lines(41, (i) => `m${i} d${i} g${i} s${i} b${i} n`),
        ),
      ),
    ).toThrow('more than 16000000 nodes');
  });

  test('has 5 million pulses in all', () => {
    expect(deck('v1 a 0 pulse 0 1 0 1n 1n 1n 1m\nv2 b 0 pulse 0 1 0 1n 1n 1n 200.02n')).toThrow(
      ':5: PULSE repeats more than 5000000',
    );
  });
});

describe('logic', () => {
  const bench = (gate, random) => () =>
    read.bench(write('file.bench', `INPUT(a)\nOUTPUT(a)\n${gate}`), random);

  test('has 1,250,000 gate inputs, and names of 256 characters', () => {
    expect(bench(`y = XOR(${'a,'.repeat(312_500)}a)`)).toThrow(':3: the gates have more than 1250000 inputs');
    expect(bench(`${'y'.repeat(257)} = NOT(a)`)).toThrow(':3: a name has more than 256 characters');
  });

  test('has 20 million bits of vectors', () => {
    expect(
      bench(
        lines(20, (i) => `INPUT(b${i})`),
        1e6,
      ),
    ).toThrow('more than 20000000 bits');
    const path = write('vectors', `${'0'.repeat(1e6)}\n`.repeat(21));
    expect(() => read.vectors(path, Array(1e6).fill('a'))).toThrow(
      ':21: the vectors have more than 20000000 bits',
    );
  });
});
