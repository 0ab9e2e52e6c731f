/** @module-tag slow */
// Circuits that go past the usual tables, and models that are hard to sweep, each against ngspice.
import { describe, expect, test } from 'vitest';
import { circuitsIn, voltsAt } from '../support/circuits.js';
import { json, refusal, scratchFolder } from '../support/commands.js';
import { crossings, delayErrors, hasNgspice } from '../support/ngspice.js';
import { range } from '../support/schedules.js';

const folder = scratchFolder();
const { ours, theirs } = circuitsIn(folder);

const BSIM4 = 'level=54 version=4.8 toxe=2n vth0=0.4 k1=0.5 u0=0.03';
const BSIM3 = 'level=49 version=3.3.0 tox=7n k1=0.4';
const deck = (model, body) => `t\n.model n nmos ${model}\nvs s 0 1\nrs s 0 1k\n${body}\n.tran 5p 10n\n`;

/** The worst difference from ngspice at the node y, in volts. */
function worstOf({ y }, text) {
  const reference = theirs(text, ['y']).y;
  const times = range(21).map((i) => (i / 20) * reference.at(-1)[0]);
  return Math.max(...times.map((time) => Math.abs(voltsAt(y, time) - voltsAt(reference, time))));
}

const LEAKING = deck(
  `${BSIM4} agidl=1e-4 bgidl=3e9`,
  'i1 0 y pulse(0 2.4m 0.2n 10p 10p 0.5n 20n)\nc1 y 0 0.4p\nr1 y 0 1meg\nm1 y 0 0 0 n w=4u l=0.2u',
);

describe.skipIf(!hasNgspice)('with ngspice', () => {
  test.each([
    ['across', LEAKING],
    ['gateAbove', deck(BSIM4, 'i1 0 g pwl 0 0 9n 1m\nrg g 0 4k\nr1 s y 300\nm1 y g 0 0 n w=1u l=0.2u')],
    [
      'gateBelow',
      deck(
        `${BSIM4} agidl=1e-6 bgidl=1e9`,
        'i1 g 0 pwl 0 0 5n 1m\nrg g 0 3k\nr1 s y 100k\nm1 y g 0 0 n w=10u l=0.2u',
      ),
    ],
    ['bodyReverse', deck(BSIM4, 'i1 b 0 pwl 0 0 9n 1m\nrb b 0 3k\nr1 s y 5k\nm1 y s 0 b n w=1u l=0.2u')],
    [
      'forward',
      deck(
        `${BSIM3} vth0=0.5 rsh=100`,
        'i1 y 0 pwl 0 0 5n 10m\nc1 y 0 1p\nr1 y 0 10k\nm1 y 0 0 0 n w=1u l=1u nrd=1 nrs=1',
      ),
    ],
    [
      'reverse',
      deck(
        `${BSIM4} bvs=4 bvd=4 diomod=2`,
        'i1 0 y pwl 0 0 1n 1m\nc1 y 0 1p\nr1 y 0 10k\nm1 y y y 0 n w=10u l=0.2u ad=10p as=10p',
      ),
    ],
  ])('tables are extended past their limit %s', async (limit, text) => {
    const { waveforms, circuit, runs } = await ours(text);
    expect(runs).toBeGreaterThan(1);
    expect(circuit.mosfets[0].device.tables.reach[limit]).toBeGreaterThan(limit === 'forward' ? 1 : 2);
    expect(worstOf(waveforms, text)).toBeLessThan(0.03);
  });

  test('the command extends them too, alike on any number of ranks', async () => {
    const file = folder.write('leaking.cir', LEAKING);
    const [one, three] = [await json('cswec', file, '-n', 1), await json('cswec', file, '-n', 3)];
    expect(worstOf(one.waveforms, LEAKING)).toBeLessThan(0.03);
    expect(three.waveforms).toEqual(one.waveforms);
  });

  test('a voltage that outruns every extension fails the run', async () => {
    // 10 mA for 10 ns puts 100 V on 1 pF.
    const text = deck(
      'level=3 vto=0.7',
      'i1 0 y 10m\nc1 y 0 1p\n.ic v(y)=0\n.subckt off d\nm1 d 0 0 0 n w=1u l=1u\n.ends\nx1 y off',
    );
    expect(await refusal('cswec', folder.write('runaway.cir', text), '-n', 2)).toMatch(
      /the transistor "x1\.m1" has 100 V across its channel at 10 ns, and its tables end at/,
    );
  });

  test('what a boosted drain leaks goes to the bulk, and not to a floating source', async () => {
    const text = LEAKING.replaceAll(' y ', ' top ').replace(
      'm1 top 0 0',
      'c2 y 0 0.1p\nr2 y 0 1meg\nm1 top 0 y',
    );
    expect(worstOf((await ours(text)).waveforms, text)).toBeLessThan(0.03);
  });

  test('a forward bias on the body lowers the threshold', async () => {
    const text = deck(BSIM4, 'vb b 0 0.6\nva a 0 pwl 0 0 9n 0.8\nr1 s y 20k\nm1 y a 0 b n w=1u l=0.2u');
    expect(worstOf((await ours(text)).waveforms, text)).toBeLessThan(0.03);
  });

  test.each([
    ['level=2 tox=40n nsub=1e16 vmax=5e4 nfs=1e11 xj=0.3u rd=8 rs=9', 'w=200u l=4u', 'vto'],
    ['level=3 tox=20n rd=1m rs=1m', 'w=900u l=1u', 'vto'],
    ['level=3 tox=20n rd=20k rs=20k cbd=0.2p', 'w=20u l=1u', 'vto'],
    ['level=6 tox=20n rsh=2k', 'w=20u l=1u nrs=0.5 m=2', 'vto'],
    ['level=9 tox=20n rsh=2k', 'w=20u l=1u nrs=0.5 m=2', 'vto'],
    [`${BSIM3} rsh=0.5`, 'w=300u l=2u nrd=0.01 nrs=0.01', 'vth0'],
  ])('a model of %s has its delays within 5%', async (model, size, threshold) => {
    const text = `t\n.model n nmos ${model} ${threshold}=0.8\n.model p pmos ${model} ${threshold}=-0.8
vs s 0 5\nva a 0 pulse(0 5 5n 1n 1n 60n 200n)\nm1 y a s s p ${size}\nm2 y a 0 0 n ${size}\nc1 y 0 0.4p\n.tran 10p 130n\n`;
    const { waveforms } = await ours(text);
    const errors = delayErrors(waveforms, theirs(text, ['y']), crossings(waveforms.a, 2.5), 2.5);
    expect(errors).toHaveLength(2);
    expect(Math.max(...errors)).toBeLessThan(0.05);
  });

  test.each(['level=4 muz=500 mus=500 phi=0.7 vdd=5 k1=0.5 n0=1', 'level=5'])(
    'a model of %s has its sheet resistance',
    async (model) => {
      const text = deck(
        `${model} tox=0.02 vfb=-0.9 rsh=2k`,
        'va a 0 pwl 0 0 10n 3\nr1 s y 10k\nc1 y 0 20f\nm1 y a 0 0 n w=20u l=2u nrs=2',
      );
      expect(worstOf((await ours(text)).waveforms, text)).toBeLessThan(0.03);
    },
  );

  const STRESS = 'ku0=-9e-8 kvth0=3e-8 saref=1u sbref=1u';
  test.each([
    [`${BSIM4} ${STRESS}`, '.option scale=1u', 'w=1 l=0.2 sa=0.15 sb=0.15'],
    [`${BSIM4.replace('4.8', '4.5')} ${STRESS}`, '.option scale=1u', 'w=1 l=0.2 sa=0.15 sb=0.15'],
    ['level=6 vto=0.4 ld=0.3u', '.option scale=0.5', 'w=3u l=1.5u'],
    ['level=3 vto=0.4 ld=0.3u l=1.5u w=9u', '.option scale=0.5', ''],
    ['level=3 vto=0.4', '.option defl=1u defw=9u', ''],
    [`${BSIM3} vth0=0.4`, '.option defl=1u defw=9u', ''],
    [BSIM4, '', 'l=0.5u'],
  ])("a transistor of %s with %j and %j has ngspice's size", async (model, option, size) => {
    const text = deck(model, `${option}\nva a 0 pwl 0 0 10n 1\nr1 s y 10k\nm1 y a 0 0 n ${size}`);
    expect(worstOf((await ours(text)).waveforms, text)).toBeLessThan(0.015);
  });
});
