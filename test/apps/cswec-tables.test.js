/** @module-tag slow */
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execFileSync } from 'node:child_process';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { circuitsIn, library, PROCESSES, voltsAt } from '../support/circuits.js';
import { scratchFolder } from '../support/commands.js';
import { crossings, delayErrors, hasNgspice } from '../support/ngspice.js';

const folder = scratchFolder();
const { ours, theirs } = circuitsIn(folder);
afterEach(() => vi.unstubAllEnvs());

const chain = (process, extra = '') =>
  `${library(process)}vin in 0 pulse(0 ${PROCESSES[process].volts} 1n 0.1n 0.1n 1.9n 4n)\nx1 in a inv\nx2 a vdd b nand\nx3 b out inv\n${extra}\n.tran 1p 6n\n.end\n`;

async function expectLikeNgspice(text, level) {
  const { waveforms } = await ours(text);
  const errors = delayErrors(waveforms, theirs(text, ['out']), crossings(waveforms.in, level), level);
  expect(errors).toHaveLength(3);
  expect(Math.max(...errors)).toBeLessThan(0.05);
}

test('without ngspice, level 1 runs and another level says what to install', async () => {
  vi.stubEnv('PATH', folder.path);
  expect((await ours(chain('level 1'))).signals.out.transitions).toBe(3);
  await expect(ours(chain('BSIM4'))).rejects.toThrow(/deck\.cir:\d: .*needs ngspice.*apt install ngspice/);
});

describe.skipIf(!hasNgspice)('with ngspice', () => {
  /** Puts a script in front of ngspice that keeps each deck, and gives a function that takes those so far. */
  function spy(name) {
    const bin = join(folder.path, name);
    const real = execFileSync('sh', ['-c', 'command -v ngspice'], { encoding: 'utf8' }).trim();
    mkdirSync(join(bin, 'decks'), { recursive: true });
    writeFileSync(join(bin, 'ngspice'), `#!/bin/sh\ncp sweep.cir '${bin}'/decks/$$\nexec '${real}' "$@"\n`);
    chmodSync(join(bin, 'ngspice'), 0o755);
    vi.stubEnv('PATH', `${bin}:${process.env.PATH}`);
    vi.stubEnv('MULTIPOL_CACHE', join(bin, 'cache'));
    const seen = new Set();
    return () =>
      readdirSync(join(bin, 'decks'))
        .filter((deck) => !seen.has(deck) && seen.add(deck))
        .map((deck) => readFileSync(join(bin, 'decks', deck), 'utf8'));
  }

  test('each model, size and temperature is swept once, and a damaged table again', async () => {
    const decks = spy('once');
    const { waveforms } = await ours(chain('level 3'));
    expect(decks()).toHaveLength(6);
    expect((await ours(chain('level 3'))).waveforms).toEqual(waveforms);
    expect(decks()).toHaveLength(0);
    await ours(chain('level 3', 'm9 out 0 0 0 nm w=3u l=1u ad=1p'));
    expect(decks()).toHaveLength(1);

    const cache = join(folder.path, 'once/cache/transistors');
    for (const name of readdirSync(cache))
      writeFileSync(join(cache, name), readFileSync(join(cache, name)).fill(0, 99, 199));
    expect((await ours(chain('level 3'))).waveforms).toEqual(waveforms);
    expect(decks()).toHaveLength(6);
    expect((await ours(chain('level 3', '.temp 28'))).waveforms).not.toEqual(waveforms);
  });

  test("nothing of a deck's commands or names reaches it", async () => {
    const decks = spy('commands');
    const mark = join(folder.path, 'mark');
    await ours(
      chain('level 3', `.control\nshell touch ${mark}\n.endc\n*#shell touch ${mark}`).replaceAll(
        ' nm ',
        ' mark ',
      ),
    );
    const all = decks();
    expect(all).toHaveLength(6);
    for (const deck of all) expect(deck).not.toMatch(/mark|shell|control/);
    expect(existsSync(mark)).toBe(false);
  });

  test('what it says of a model is passed on, by line, from the cache too', async () => {
    const misspelt = chain('level 3').replace('theta=', 'thetta=');
    for (let run = 0; run < 2; run++)
      expect((await ours(misspelt)).warnings).toEqual([expect.stringMatching(/^2: .*does not know thetta/)]);
    await expect(ours(chain('BSIM4').replace('toxe=2.2n', 'toxe=-1n'))).rejects.toThrow(
      /deck\.cir:2: ngspice cannot sweep.*Toxe/,
    );
  });

  test.each([
    ['level 1', '.temp 125'],
    ['level 1', '.options temp=-40 tnom=50'],
    ['level 3', '.options tnom=90'],
    ['BSIM4', '.temp 125'],
    ['BSIM4', '.option scale=1u\nm9 b a 0 0 nm w=2 l=0.1 nf=2 sa=0.3 sb=0.3 sd=0.3'],
  ])('%s with %j has its delays within 5%', async (process, extra) => {
    const unscaled = (text) =>
      text.replace(
        /\b(w|l|pd|ps|ad|as)=(\S+e-\d+|0\.0000\d+)/g,
        (_, key, value) => `${key}=${value * (key[0] === 'a' ? 1e12 : 1e6)}`,
      );
    const text = chain(process, extra);
    await expectLikeNgspice(extra.includes('scale') ? unscaled(text) : text, PROCESSES[process].volts / 2);
  });

  test.each([
    'level=2 vto=0.7 uo=400 tox=20n nsub=1e16 cgdo=0.3n',
    'level=6 vto=0.7 kc=60u nc=1.2 kv=0.9 nv=0.8 tox=20n rd=900',
  ])('a model of %s has its delays within 5%', (model) =>
    expectLikeNgspice(chain('level 1').replace(PROCESSES['level 1'].n, model), 2.5),
  );

  test.each(['level 1', 'level 3', 'BSIM4'])('a junction of %s conducts forwards', async (process) => {
    const text = `${library(process)}vin in 0 pwl 0 0 1n -${PROCESSES[process].volts}\nr1 in out 20k\nvg g 0 -1.2\nx2 out g 0 n\n.tran 5p 4n\n`;
    const [{ waveforms }, reference] = [await ours(text), theirs(text, ['out'])];
    expect(reference.out.at(-1)[1]).toBeGreaterThan(-1);
    for (const time of [0.5e-9, 1e-9, 4e-9])
      expect(Math.abs(voltsAt(waveforms.out, time) - voltsAt(reference.out, time))).toBeLessThan(0.03);
  });

  test('a gate that falls takes a floating source with it until the channel is off', async () => {
    const text =
      't\n.model n nmos vto=0.5 tox=3n phi=0.25\nvs s 0 1.5\nva a 0 pwl 0 1.5 0.1n 1.5 0.14n 0\nm1 s a y 0 n w=2u l=0.2u\nc1 y 0 0.2f\n.tran 0.05p 0.3n\n';
    const [{ waveforms }, reference] = [await ours(text), theirs(text, ['y'])];
    expect(Math.abs(voltsAt(waveforms.y, 0.3e-9) - voltsAt(reference.y, 0.3e-9))).toBeLessThan(0.04);
  });

  test('a hot diode that stores charge recovers when it does in ngspice', () =>
    expectLikeNgspice(
      't\n.temp 100\n.model d d is=2n n=1.7 rs=5 cjo=2p m=0.4 vj=0.7 tt=3n\nvin in 0 pulse(-3 3 5n 1n 1n 19n 40n)\nr1 in out 1k\nd1 out 0 d area=2\n.tran 5p 60n\n',
      0,
    ));
});
