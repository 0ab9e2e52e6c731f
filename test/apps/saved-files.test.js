import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { checkDatabase } from '../../dist/profiler/database.js';
import { json, multipol, refusal, scratchFolder } from '../support/commands.js';
import { read, SAMPLES } from './readers.js';

const folder = scratchFolder();
const { write } = folder;
const bytes = (text) => Buffer.from(text, 'latin1');
const sampleOf = (name) => SAMPLES.find(([one]) => one === name)[2];

const SAVED = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'big-endian UTF-16 without a mark': (text) => Buffer.from(text, 'utf16le').swap16(),
  'Windows-1252': bytes,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'no last ending': (text) => text.trimEnd(),
  'Ctrl-Z': (text) => `${text}\x1a`,
  'blank rows': (text) => `\n${text.replaceAll('\n', ' \n\t\n')}`,
  tabs: (text) => text.replace(/("[^"]*")| /g, (_, quoted) => quoted ?? '\t'),
};

test.each(SAMPLES)('%s gives the same result however it is saved', (name, reader, text) => {
  const clean = read[reader](write(name, text));
  for (const [how, save] of Object.entries(SAVED))
    expect(read[reader](write(name, save(text))), how).toEqual(clean);
});

test.each(SAMPLES.filter(([, reader]) => !/database|model/.test(reader)))(
  '%s may be in capitals',
  (name, reader, text) => {
    const folded = (contents) => JSON.stringify(read[reader](write(name, contents))).toLowerCase();
    expect(folded(text.toUpperCase())).toBe(folded(text));
  },
);

test.each(SAMPLES.filter(([, reader]) => /matrix|mesh|edges|vectors/.test(reader)))(
  '%s may have a title',
  (name, reader, text) => {
    const clean = read[reader](write(name, text));
    for (const title of ['Results', 'The second set of results', 'Report\nBy me\nDraft\nPrivate'])
      expect(read[reader](write(name, `${title}\n${text}`)), title).toEqual(clean);
  },
);

describe('code pages', () => {
  test('Windows-1252 has its own letters', () => {
    expect(read.edges(write('list', bytes('\x8aid,\x80\n')))).toMatchObject([{ from: 'Šid', to: '€' }]);
  });

  test('two names never become one', () => {
    const name = fc
      .array(fc.constantFrom(...'\x41\x61\x81\x85\x8a\x9a\xa0\xa9\xc3\xc9\xe9'), {
        minLength: 1,
        maxLength: 2,
      })
      .map((all) => `n${all.join('')}`);
    const refusedOr = (count) => {
      try {
        return count();
      } catch (error) {
        expect(error.message).toContain('save the file as UTF-8');
        return 2;
      }
    };
    fc.assert(
      fc.property(name, name, (a, b) => {
        // In valid UTF-8 and in ASCII, case is no guess.
        fc.pre(a !== b && [a, b].every((one) => bytes(one).toString().includes('\ufffd')));
        const edges = write('list', bytes(`${a},x\n${b},x\n`));
        expect(refusedOr(() => new Set(read.edges(edges).map(({ from }) => from)).size)).toBe(2);
        const deck = write('deck', bytes(`t\nr1 ${a} 0 1\nr2 ${b} 0 1\n.tran 1 2`));
        expect(refusedOr(() => read.deck(deck).circuit.names.length - 1)).toBe(2);
      }),
      { numRuns: 5 * fc.readConfigureGlobal().numRuns },
    );
  });

  test.each([
    ['edges', 'x,\xc3\xa9\nx,\xe9\n', ':2: only one of this line and line 1 is valid UTF-8'],
    ['edges', 'x,\x80\xad\xad\xa0\nx,\x80\xad\xad\n', ':1: the byte A0'],
    ['deck', 't\nr1 \x83A \x83a 1\n', ':2: ƒA and ƒa are one name in some code pages'],
    ['bench', 'INPUT(\xc9)\nOUTPUT(\xe9)\n', ':2: É and é are one name'],
    ['edges', '\xff\xfea\0,\0\0\xd8\n\0', ': it starts as UTF-16, but is damaged'],
  ])('the reader of %s refuses %j', (reader, text, message) => {
    expect(() => read[reader](write('file', bytes(text)))).toThrow(`file${message}`);
  });

  test('a comment may be in another encoding', () => {
    expect(read.edges(write('list', bytes('# \xe9\xa0\nx,\xc3\xa9\n')))).toMatchObject([{ to: 'é' }]);
  });
});

describe('edge lists', () => {
  const edgesOf = (text, options, warn) =>
    read
      .edges(write('list', text), options, warn)
      .map(({ from, to, weight }) => `${from} ${to} ${weight}`)
      .join();

  test.each([
    'a b 0,5\nb c 2\n',
    'a,\tb,\t0.5\nb,\tc,\t2\n',
    'sep=\t\na\tb\t0,5\nb\tc\t2\n',
    '\nsep=|\n"a"|b|0,5\nb|c|2\n',
    'Source,Target,Type,Id,Weight\na,b,Directed,0,0.5\nb,c,Directed,1,2\n',
    ',cost,from,to\n0,0.5,a,b\n1,2,b,c\n',
    'from,to,weight\na,b,0.5\n\ufefffrom,to,weight\nb,c,2\n',
    'Flights from here to there\na b 0.5\nb c 2\n',
    'From node To node Weight\na b 0.5\nb c 2\n',
  ])('%j is the same list', (text) => expect(edgesOf(text)).toBe('a b 0.5,b c 2'));

  test.each([
    ['1 2\t0.5\n2 3\t2\n', {}, '1 2 0.5,2 3 2'],
    ['source a 1\nsource target 2\n', {}, 'source a 1,source target 2'],
    ['a\tb\t1,234\nb\tc\t0,5\n', {}, 'a b 1.234,b c 0.5'],
    ['km,from,to\n5,a,b\n', { weight: 'KM' }, 'a b 5'],
    ['km,from,to\n5,a,b\n', { weight: false }, 'a b 1'],
    ['1 2 1999 7\n', { weight: '4' }, '1 2 7'],
    ["1 2 {}\n2 3 {'a': 1}\n3 4 5\n", { weight: false }, '1 2 1,2 3 1,3 4 1'],
  ])('%j is read with %j', (text, options, expected) => expect(edgesOf(text, options)).toBe(expected));

  test.each([
    ['km,from,to\n5,a,b\n', {}, ':1: the weights may be in "km": give --weight'],
    ['from,to,year,km\na,b,1999,5\n', {}, ':1: the weights may be in "year" or "km"'],
    ['from,to,cost,length\na,b,1,5\n', {}, ':1: the weights may be in "cost" or "length"'],
    ['km,from,to\n5,a,b\n', { weight: 'miles' }, ':1: there is no column "miles"'],
    ['km,from,to\n5,a,b\n', { weight: '2' }, ':1: the column "2" has vertices'],
    ['weight,a,b\n5,1,2\n', {}, ':1: the ends of an edge are not the first two columns'],
    ['to,weight\na,1\n', {}, ':1: the ends of an edge are not the first two columns'],
    ['from,to,weight\na,b,1,5\n', {}, ':2: this row has more fields than others'],
    ['a,b,1,5\nb,c,2\n', {}, ':1: this row has more fields than others'],
    ['a;b;1.234\nb;c;0,5\n', {}, ':1: the point in "1.234" may mark decimals or thousands'],
    ['a;b;1,234\nb;c;0.5\n', {}, ':1: the comma in "1,234" may mark decimals or thousands'],
    ['Oslo Rome\nNew York Oslo\n', { weight: false }, ':2: this row has 3 fields, but line 1 has 2'],
    ['My big graph\nann bob\nbob cy\n', { weight: false }, ':1: this may be a header or an edge'],
    ['"a"b,c\n', {}, ':1: "b" follows a closing quote'],
  ])('%j is refused with %j', (text, options, message) =>
    expect(() => edgesOf(text, options)).toThrow(`list${message}`),
  );

  test.each([
    ['from,to,year\na,b,1999\n', ':1: warning: "year" is taken as the weight'],
    ['a,b\nstart,end\nend,c\n', ':1: warning: this row is taken as a title'],
  ])('%j gets a warning', (text, message) => {
    const warnings = [];
    edgesOf(text, {}, (warning) => warnings.push(warning));
    expect(warnings).toEqual([expect.stringContaining(message)]);
  });

  test('sssp is told which column has the weights', async () => {
    const file = write('roads.csv', 'km,from,to\n5,a,b\n7,b,c\n');
    expect(await refusal('sssp', file, '-n', 2)).toContain('--weight COLUMN or --no-weight');
    expect((await json('sssp', file, '-n', 2, '--weight', 'km')).farthest).toBe(12);
    expect((await json('sssp', file, '-n', 1, '--no-weight')).farthest).toBe(2);
    expect(await multipol('bfs', file, '-n', 1)).toMatchObject({ code: 0, stderr: '' });
    expect(await refusal('sssp', '--random', 9, '--no-weight')).toContain('not for a random graph');
  });

  test('a matrix below a comment is not a list', async () => {
    const file = write('graph.mtx', '% mine\n%%MatrixMarket matrix coordinate real general\n3 3 1\n1 2 -5\n');
    expect(await json('sssp', file, '-n', 1, '--no-weight')).toMatchObject({
      vertices: 3,
      edges: 1,
      farthest: 1,
    });
    expect(await refusal('sssp', file, '-n', 1, '--weight', 3)).toContain('not for a matrix');
  });
});

test.each([
  'e,d\n0.25,1.5\n12,-2.5\n,4\n',
  ';Diagonal;Off-diagonal;note\n0;1,5;0,25;x\n1;-2,5;12\n2;4;0\n',
  '1,5 0,25\n-2,5 12\n4 0\n',
])('%j is the same matrix', (text) =>
  expect(read.matrix(write('matrix', text))).toEqual(read.matrix(write('clean', sampleOf('columns.csv')))),
);

test('a PHYLIP name with spaces ends at a tab or at two spaces', () => {
  const { names } = read.alignment(write('species', '2 2\nH. s\tAC\nPan troglodytes  AG\n'));
  expect(names).toEqual(['H. s', 'Pan troglodytes']);
});

test('an open comment in NEXUS is found where it starts', () => {
  expect(() => read.alignment(write('species', '#NEXUS\n[a\n[b]\nmatrix x A;'))).toThrow(
    ':2: a comment has no closing',
  );
});

describe('vectors', () => {
  test.each(['sep=;\nMy vectors;;\nB;C;A\n1;1;0\n;;\n0;0;1\n', 'in1,in2,in3\n"0","1","1"\n1,0,0'])(
    '%j is read',
    (text) => expect(read.vectors(write('vectors', text))).toEqual(['011', '100']),
  );

  test.each([
    ['#DIV/0!,1,1\n1,0,0', ':1: a vector has only 0s and 1s'],
    ['O11\n100', ':1: a vector has only 0s and 1s'],
    ['xxx\n100', ':1: a vector has only 0s and 1s'],
    ['b,a,d\n1,0,0', ':1: the header does not name the input "c"'],
  ])('%j is refused', (text, message) => expect(() => read.vectors(write('vectors', text))).toThrow(message));
});

describe('decks', () => {
  test.each(['r0 a 0 1k', '.param x=1', 'vdd a 0 dc 5'])('the title %j gets a warning', (title) => {
    const warnings = [];
    read.deck(write('deck', `${title}\nr1 a 0 1\n.tran 1 2`), (warning) => warnings.push(warning));
    expect(warnings).toEqual([expect.stringContaining('deck:1: warning: the first line is the title')]);
  });

  test('a card below a blank first line is a card', () => {
    expect(read.deck(write('deck', '\nrload a b r\n.param r=1\n.tran 1 2')).circuit.resistors).toHaveLength(
      1,
    );
  });

  test('an include may have backslashes', () => {
    mkdirSync(join(folder.path, 'parts'));
    write('parts/load.inc', 'r1 a 0 1');
    expect(read.deck(write('deck', 't\n.include parts\\load.inc\n.tran 1 2')).circuit.names).toEqual([
      '0',
      'a',
    ]);
  });

  test.skipIf(process.platform === 'win32')('a named pipe is refused, not waited for', () => {
    execFileSync('mkfifo', [join(folder.path, 'pipe')]);
    expect(() => read.deck(write('deck', 't\n.include pipe'))).toThrow(
      /deck:2: cannot include .*it is a pipe/,
    );
  });

  test.each([
    ['x1 a s\nX1 b s\n.subckt s p\n.ends', ':4: there are two instances named x1'],
    ['r1 a 0 {sqrt(4, 9)}', ':3: sqrt takes 1 value, not 2'],
    ['.model', ':3: .model has no name'],
    ['x=1', ':3: the card has no name'],
    ['m1 a a 0 0 \x1b[2J', ':3: there is no model \\u001b[2j'],
  ])('%j is refused', (body, message) =>
    expect(() => read.deck(write('deck', `t\n.tran 1 2\n${body}`))).toThrow(message),
  );
});

describe("mprof's files", () => {
  test('a run is not added to UTF-16', () => {
    expect(() => checkDatabase(write('runs', SAVED['UTF-16'](sampleOf('runs.jsonl'))))).toThrow(
      'save the file as UTF-8',
    );
  });

  test('a write that was cut inside a character harms only its own run', () => {
    const text = Buffer.from(sampleOf('runs.jsonl'));
    const cut = text.subarray(0, text.indexOf('ë') + 1);
    expect(read.database(write('runs', Buffer.concat([cut, Buffer.from('\n'), text])))).toHaveLength(2);
  });

  test.each([
    ['{\n\n"format": "mprof model",\n}', 'not valid JSON at line 4'],
    [`{"format":"mprof model","version":${'['.repeat(1e5)}${']'.repeat(1e5)}}`, 'version is not a number'],
  ])('a damaged model is refused: %#', (text, message) =>
    expect(() => read.model(write('model', text))).toThrow(message),
  );
});
