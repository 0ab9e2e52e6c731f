import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { simulate } from 'multipol/testing';
import { describe, expect, test } from 'vitest';
import { readJob } from '../../dist/apps/cswec/job.js';
import { report } from '../../dist/apps/cswec/output/report.js';
import { partition } from '../../dist/apps/cswec/partition.js';
import { simulateCircuit } from '../../dist/apps/cswec/simulation.js';
import { json, multipol, refusal, run, scratchFolder } from '../support/commands.js';
import { dataFile, hasData } from '../support/data.js';
import { range, schedules } from '../support/schedules.js';

const folder = scratchFolder();
const jobOf = (name, text, options) =>
  readJob({ file: folder.write(name, text), seed: 1, ...options }, () => {});
async function simulated(job, capacity = 100, options = { ranks: 1 }) {
  const [result] = await simulate(
    (rank) => simulateCircuit(rank, job.circuit, { capacity, tolerance: 0.01, together: 0 }),
    options,
  );
  return report(job, result);
}

/** The Boolean function of a .bench file, straight from its text. */
function evaluate(text, vector) {
  const declared = (word) => [...text.matchAll(new RegExp(`^${word}\\((.*)\\)`, 'gm'))].map(([, net]) => net);
  const gates = new Map(
    [...text.matchAll(/^(\S+) *= *(\w+)\((.*)\)/gm)].map(([, net, kind, inputs]) => [
      net,
      [kind, inputs.split(/, */)],
    ]),
  );
  const flipFlops = [...gates].filter(([, [kind]]) => kind === 'DFF');
  const known = new Map(
    [...declared('INPUT'), ...flipFlops.map(([net]) => net)].map((net, i) => [net, vector[i] === '1']),
  );
  const value = (net) => {
    if (known.has(net)) return known.get(net);
    const [kind, inputs] = gates.get(net);
    const ones = inputs.filter(value).length;
    const plain = kind.startsWith('X')
      ? ones % 2 === 1
      : kind.endsWith('OR')
        ? ones > 0
        : ones === inputs.length;
    return known.set(net, plain !== /^X?N/.test(kind)).get(net);
  };
  return [...declared('OUTPUT'), ...flipFlops.map(([, [, [next]]]) => next)]
    .map((net) => Number(value(net)))
    .join('');
}

const logic = fc
  .array(
    fc.tuple(
      fc.constantFrom('AND', 'NAND', 'OR', 'NOR', 'XOR', 'XNOR', 'NOT', 'BUFF'),
      fc.array(fc.nat(), { minLength: 1, maxLength: 6 }),
    ),
    { minLength: 1, maxLength: 9, size: 'max' },
  )
  .map((gates) => {
    const lines = gates.map(
      ([kind, picks], i) =>
        `${i + 3} = ${kind}(${picks
          .slice(0, /NOT|BUFF/.test(kind) ? 1 : 6)
          .map((pick) => pick % (i + 3))
          .join(', ')})`,
    );
    return [
      ...range(3).map((i) => `INPUT(${i})`),
      ...range(gates.length + 1).map((i) => `OUTPUT(${i + 2})`),
      ...lines.reverse(),
    ].join('\n');
  });

test('random logic settles to its function, with identical waveforms on any ranks and at any capacity', () =>
  fc.assert(
    fc.asyncProperty(logic, schedules(4), fc.constantFrom(1, 1, 2, 7), async (text, options, capacity) => {
      const job = jobOf('random.bench', text, { random: 4 });
      const alone = await simulated(job);
      expect(alone.logic.outputs).toEqual(alone.logic.vectors.map((vector) => evaluate(text, vector)));
      expect((await simulated(job, capacity, options)).signals).toEqual(alone.signals);
    }),
    { numRuns: Number(process.env.RUNS ?? 30) },
  ));

const MODELS =
  '.model n nmos vto=0.7 tox=20n cgdo=0.3n\n.model p pmos vto=-0.7 tox=20n cgdo=0.3n\nvdd vdd 0 5\n.global vdd\n';
const NAND =
  '.subckt nand a b y\nm1 y a s 0 n w=4u l=1u\nm2 s b 0 0 n w=4u l=1u\nm3 y a vdd vdd p w=4u l=1u\nm4 y b vdd vdd p w=4u l=1u\nc1 y 0 9f\n.ends\n';
const LATCH = `latch\n${MODELS}${NAND}va a 0 pulse(0 5 1n .1n .1n 2n 4n)\nx1 a a na nand\nx2 na na b nand\nx3 na nq q nand\nx4 b q nq nand\nx5 q na out nand\n.tran 10p 9n\n`;

test('a feedback loop is one subcircuit, and device capacitances keep the waveforms identical', async () => {
  const job = jobOf('latch.cir', LATCH);
  expect(partition(job.circuit, 0).map(({ nodes }) => nodes.length)).toEqual([2, 2, 4, 2]);
  const alone = await simulated(job);
  expect(alone.signals.find(({ name }) => name === 'q').transitions).toBe(4);
  for (const seed of range(10)) {
    const { signals, counts } = await simulated(job, 1, { ranks: 3, seed });
    expect(signals).toEqual(alone.signals);
    expect(counts.recoveries).toBeGreaterThan(0);
  }
});

test('an RC circuit follows its exponential, from the operating point or from .ic', async () => {
  for (const [extra, from] of [
    ['.tran 1u 5m', 1],
    ['.ic v(out)=0.25\n.tran 1u 5m', 0.25],
    ['.tran 1u 5m uic', 0],
  ]) {
    const { signals } = await simulated(
      jobOf(
        'rc.cir',
        `rc\nv1 in 0 pwl 0 1 0 1 1f 3\nr1 in out 1k\nc1 out 0 1u\n.print tran v(out)\n${extra}`,
      ),
    );
    const { wave } = signals[0];
    for (let i = 0; i < wave.length; i += 2)
      expect(Math.abs(wave[i + 1] - 3 + (3 - from) * Math.exp(-wave[i] / 1e-3))).toBeLessThan(0.03);
    expect([wave[0], wave[1], wave.at(-2)]).toEqual([0, expect.closeTo(from, 6), 5e-3]);
  }
});

describe('SPICE', () => {
  test('parameters, suffixes, includes, continuation and case are read', () => {
    folder.write(
      'part.inc',
      '.SUBCKT Half A B PARAMS: r = {2 * base} scale=1\nR1 A Mid {r*scale}\nr2 mid b 1MEG ; note\n.ENDS',
    );
    const text =
      'R0 title\n.include "part.inc"\n.PARAM base = twice / 2 twice=-2^2 * (1 - 1.5k) - max(1, 4m)\nX1 in GND half\n* note\n+ scale=\'1+1\' m=2\nV1 0 in DC 3V\nC1 in 0 2.5pF\n.tran 1ns 1us\n.end\nignored';
    const { circuit } = jobOf('deck.cir', text);
    expect(circuit.names).toEqual(['0', 'in', 'x1.mid']);
    expect([...circuit.resistors, ...circuit.capacitors].map(({ value }) => value)).toEqual([
      5995, 5e5, 2.5e-12,
    ]);
    expect([[...circuit.driven.get(1)], circuit.stop]).toEqual([[0, -3], 1e-6]);
  });

  const nested = range(12)
    .map(
      (i) =>
        `.subckt s${i} a\n${range(9)
          .map((j) => `x${j} a s${i + 1}\n`)
          .join('')}.ends\n`,
    )
    .join('');
  test.each([
    ['l1 a 0 1n', ':3: l1 is an inductor'],
    ['d1 a 0 diode', ':3: there is no model diode'],
    ['d1 a 0 n\n.model n nmos', ':3: n is the model of a transistor'],
    ['m1 a a 0 0 n\n.model n nmos level=57', ':4: level 57 is silicon on insulator'],
    ['m1 a a 0 0 n\n.model n nmos level=49 `ls`=1', ':4: "`ls`" is not the name of a parameter'],
    ['m1 a a 0 0 n\nm2 a a 0 0 n a/b=1\n.model n nmos level=49', ':4: "a/b" is not the name of a parameter'],
    ['m1 a a 0 0 n\n.model n nmos level=49 version=`ls`', ':4: version is not a number'],
    [
      'm1 a a 0 0 n l=2u w=1u\n.model n.1 nmos level=49 lmin=0 lmax=1u wmin=0 wmax=1',
      ':3: none of the models n.*',
    ],
    ['m1 a a 0 0 none', ':3: there is no model none'],
    ['v1 a 0 sffm(0 1 1k)', ':3: v1 uses SFFM'],
    ['v1 a 0 sin(0 1 1e15)', ':3: SIN has more than'],
    ['v1 a 0 pwl 0 0 1f 1 r=0', ':3: PWL has more than'],
    ['v1 a a 1', ':3: v1 has both ends on one node'],
    ['v1 a b 1\nv2 b c 1\nv3 c a 1', /has two voltage sources/],
    ['v1 a 0 1\nv2 a 0 2', ':4: the node a has two voltage sources'],
    ['v1 a 0 pwl 2 1 1 1', ':3: the times of PWL'],
    ['v1 a 0 pulse 0 1 0 1f 1f 1f 3f', ':3: PULSE repeats more than'],
    ['c1 a 0 100a', ':3: simulators differ on the suffix of "100a"'],
    ['c1 a 0 {load}\n.param load=2*50aF', ':4: simulators differ on the suffix of "50af"'],
    ['i1 a 0 1A\nr1 a 0 1X', ':4: simulators differ on the suffix of "1x"'],
    ['r1 a 0 1.2.3', ':3: the value of r1 is not a number'],
    ['r1 a 0 {x}\n.param x=y y=x', ':4: the parameter x is defined in terms of itself'],
    ['x1 a s\n.subckt s a\nx1 a s\n.ends', ':5: subcircuits nest more than'],
    [`x1 a s0\n${nested}.subckt s12 a\n.ends`, /more than 5000000 elements/],
    ['.include deck.cir', ':3: there are too many includes'],
    ['.include absent.lib', ':3: cannot include'],
    ['.temp -300', ':3: a temperature must be from'],
    ['.option scalm=1u', ':3: the option scalm cannot be simulated'],
    ['.lib deck.cir tt', ':3: deck.cir has no section "tt"'],
    ['.lib tt', ':3: .lib has no .endl'],
  ])('%j is refused by line', (body, message) => {
    expect(() => jobOf('deck.cir', `* title\n.tran 1n 1u\n${body}\n`)).toThrow(message);
  });
});

describe('the command', { tags: ['slow'] }, () => {
  const path = (name) => join(folder.path, name);

  test('writes a table, a dump and a plot, in which names stay text', async () => {
    const file = folder.write(
      'odd.cir',
      'odd\nv1 <i>&"x 0 pwl 0 0 1n 2\nr1 <i>&"x out 1k\nc1 out 0 1p\n.tran 1p 8n\n.control\nrun\n.endc\n',
    );
    const { stdout, stderr } = await multipol(
      'cswec',
      file,
      '--csv',
      path('w.csv'),
      '--vcd',
      path('w.vcd'),
      '--plot',
      path('w.svg'),
    );
    expect(stderr).toBe(`${file}:6: warning: the .control block is skipped\n`);
    expect(stdout).toMatch(/out +│ +1 │ +7\d\d ps/);
    expect(readFileSync(path('w.csv'), 'utf8')).toMatch(
      /^time,"v\(<i>&""x\)",v\(out\)\n0,0,0\n[^]*\n8e-9,2,(1\.99|2\.00)\d*\n$/,
    );
    expect(readFileSync(path('w.svg'), 'utf8')).toContain('&#60;i&#62;&#38;&#34;x');
    expect(readFileSync(path('w.vcd'), 'utf8')).toMatch(/\$var wire 1 d out \$end[^]*\n#12\d{5}\n1d\n/);
    expect(await refusal('cswec', file, '--csv', file)).toContain('reads or writes that file already');
  });

  test.skipIf(!existsSync('/usr/bin/vcd2fst'))("GTKWave's converter takes the dump whole", async () => {
    await multipol('cswec', folder.write('latch.cir', LATCH), '--vcd', path('latch.vcd'));
    await run('vcd2fst', [path('latch.vcd'), path('latch.fst')]);
    const times = (text) => text.match(/^#\d+$/gm);
    expect(times((await run('fst2vcd', [path('latch.fst')])).stdout)).toEqual(
      times(readFileSync(path('latch.vcd'), 'utf8')),
    );
  });

  test('exports a deck that it reads as the same circuit', async () => {
    const { waveforms } = await json(
      'cswec',
      folder.write('latch.cir', LATCH),
      '--export-spice',
      path('again.cir'),
      '--print',
      'out',
    );
    const again = await json('cswec', path('again.cir'));
    expect(again.waveforms.out.at(-1)[1]).toBeCloseTo(waveforms.out.at(-1)[1], 2);
    expect(again).toMatchObject({ transistors: 20, subcircuits: 1 });
  });

  test('takes vectors from a file, and marks outputs that have not settled', async () => {
    const file = folder.write('not.bench', 'INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = NAND(a, b)');
    const vectors = folder.write('vectors.txt', '# a b\n0 1\r\n11\n\n10');
    expect((await json('cswec', file, '--vectors', vectors)).outputs).toEqual(['1', '0', '1']);
    expect((await json('cswec', file, '--vectors', vectors, '--period', '80ps')).outputs[1]).toBe('x');
    expect(await refusal('cswec', file, '--vectors', folder.write('short.txt', '01\n1'))).toContain(
      'short.txt:2: the vector has 1 bits',
    );
    expect(await refusal('cswec', file)).toContain('--vectors FILE or --random N');
  });

  test.each([
    ['y = DFF(a)', ':3: "y" is a flip-flop: use --scan'],
    ['y = MUX(a)', ':3: there is no gate "MUX"'],
    ['y = AND(a, z)', ':3: nothing drives "z"'],
    ['y = AND(a, y)', ':3: "y" depends on a loop'],
    ['a = NOT(a)', ':3: "a" is defined twice'],
  ])('refuses %j', (line, message) => {
    expect(() => jobOf('bad.bench', `INPUT(a)\nOUTPUT(y)\n${line}`, { random: 1 })).toThrow(message);
  });
});

describe.skipIf(!hasData)('public circuits', { tags: ['slow'] }, () => {
  test.each(['c17', 'c432', 'c499', 'c880', 'c1355', 'c2670', 's27'])(
    '%s settles to its function',
    async (name) => {
      const file = dataFile('circuits', `${name}.bench`);
      const { vectors, outputs } = await json('cswec', file, '--random', 12, '--scan');
      expect(outputs).toEqual(vectors.map((vector) => evaluate(readFileSync(file, 'utf8'), vector)));
    },
  );

  test('c6288 multiplies', async () => {
    const bits = (value, width) => [...value.toString(2).padStart(width, '0')].reverse().join('');
    const pairs = [
      [0, 0],
      [65535, 65535],
      [12345, 54321],
      [40000, 50000],
    ];
    const vectors = folder.write('factors.txt', pairs.map(([a, b]) => bits(a, 16) + bits(b, 16)).join('\n'));
    const { outputs } = await json('cswec', dataFile('circuits', 'c6288.bench'), '--vectors', vectors);
    expect(outputs).toEqual(pairs.map(([a, b]) => bits(a * b, 32).replace(/(.)(.)$/, '$2$1')));
  });

  test('c432 has the same waveforms on real threads at capacity 1', async () => {
    const waveforms = async (...args) =>
      (await json('cswec', dataFile('circuits', 'c432.bench'), '--random', 4, ...args)).waveforms;
    expect(await waveforms('-n', 3, '--capacity', 1)).toEqual(await waveforms('-n', 1));
  });
});
