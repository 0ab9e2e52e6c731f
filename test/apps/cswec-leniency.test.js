// Decks that ngspice runs in spite of a flaw or an odd spelling. Each must give what ngspice gives.
import { describe, expect, test } from 'vitest';
import { circuitsIn, voltsAt } from '../support/circuits.js';
import { scratchFolder } from '../support/commands.js';
import { hasNgspice } from '../support/ngspice.js';

const folder = scratchFolder();
const { ours, theirs } = circuitsIn(folder);

const stage = (extra, analysis = '.tran 5p 4n') =>
  `t\n.model n nmos vto=0.7 kp=100u ld=0.2u\nvs s 0 3\nva a 0 pwl 0 0 2n 0 2.1n 2\nr1 s y 10k\nm1 y a 0 0 n w=2u l=1u\nc1 y 0 50f\n${analysis}\n${extra}\n.end\n`;
const load = (ohms) => `.subckt load p\nr1 p 0 ${ohms}\n.ends\n`;

function expectAlike({ y }, reference) {
  for (const time of [0, 0.5e-9, 4e-9])
    expect(Math.abs(voltsAt(y, time) - voltsAt(reference.y, time))).toBeLessThan(0.02);
}

describe.skipIf(!hasNgspice)('as in ngspice', () => {
  test.each([
    '.opts temp=120',
    '.OPTIONZ scale=3',
    '.parameters k=5k\nr2 y 0 {k}',
    '.globals s\n.subckt up p\nr1 p s 5k\n.ends\nx1 y up',
    '.models k nmos kp=1m\nm2 y a 0 0 k',
    '.macro load p\nr1 p 0 5k\n.eom\nx1 y load',
    '.subckt load p\nr1 p 0 5k\n.endsub\nx1 y load',
    '.incl part.lib',
    '.library parts.lib one',
  ])('%j is obeyed', async (extra) => {
    folder.write('part.lib', 'r2 y 0 5k\n');
    folder.write('parts.lib', '.lib one\nr2 y 0 5k\n.endl\n');
    const { waveforms, warnings } = await ours(stage(extra));
    expect(warnings).toEqual([]);
    expectAlike(waveforms, theirs(stage(extra), ['y']));
  });

  test.each([
    ['.ic v(lost)=2 v(y)=1', 'there is no node "lost"'],
    ['.nodeset v(x9.lost)=2', 'there is no node "x9.lost"'],
    ['.save v(lost) v(y)', 'there is no node "lost"'],
    ['.print tran v(lost)', 'there is no node "lost"'],
    [`${load('5k')}${load('1k')}x1 y load`, 'load is defined twice'],
    ['.model n nmos vto=1.5', 'n is defined twice'],
    ['.model k nmos fast kp=1m\nm2 y a 0 0 k', 'fast has no value'],
    ['.options tnom temp=120', 'tnom is skipped'],
    ['.param hot=120\n.options temp=hot', 'temp is skipped'],
    ['.temp 120\n.temp hot', 'the temperature is 27'],
    ['.option scale=3\n.option scale=1', 'only the first scale'],
    ['r2 y 0', 'taken as 1 mΩ'],
    ['c2 y 0', 'taken as 0'],
    ['.endc', '.endc has no .control'],
    ['.prot', '.prot is skipped'],
    ['.subckt load p\nr1 p 0 5k\n.save v(p)\n.ends\nx1 y load', 'skipped inside a subcircuit'],
  ])('%j runs with a warning', async (extra, warning) => {
    const { waveforms, warnings } = await ours(stage(extra));
    expect(warnings).toEqual([expect.stringContaining(warning)]);
    expectAlike(waveforms, theirs(stage(extra), ['y']));
  });

  test('a .control block without .endc takes the rest of the file', async () => {
    const { waveforms, warnings } = await ours(stage('.control\noption temp=120\ntran 5p 4n\nr2 y 0 1k', ''));
    expect(warnings).toContainEqual(expect.stringContaining('.control has no .endc'));
    expectAlike(waveforms, theirs(stage('.option temp=120'), ['y']));
  });
});

test('an unknown node in .nodeset does not lose the others', async () => {
  const { waveforms } = await ours('t\nc1 y 0 1p\nr1 y 0 1k\n.nodeset v(lost)=1 v(y)=2\n.tran 1p 1n uic');
  expect(waveforms.y[0][1]).toBeCloseTo(2, 4);
});
