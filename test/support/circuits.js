import { join } from 'node:path';
import { simulate } from 'multipol/testing';
import { readJob } from '../../dist/apps/cswec/job.js';
import { report } from '../../dist/apps/cswec/output/report.js';
import { simulateCircuit } from '../../dist/apps/cswec/simulation.js';
import { extendTables } from '../../dist/apps/cswec/tables/extend.js';
import { tabulate } from '../../dist/apps/cswec/tables/tabulate.js';
import { ngspice } from './ngspice.js';

/** Simulates decks in this process, with their files in a scratch folder. */
export function circuitsIn(folder) {
  return {
    /** Gives what `cswec --json` does, with the warnings, the report's signals and the number of runs that it took. */
    async ours(text, { print, together = 1000, tolerance = 0.01, capacity = 256, ...options } = {}) {
      const warnings = [];
      const job = readJob({ file: folder.write('deck.cir', text), print }, (warning) =>
        warnings.push(warning.replace(/^.*deck\.cir:/, '')),
      );
      await tabulate(job.circuit, job.origins);
      const main = (rank) => simulateCircuit(rank, job.circuit, { capacity, tolerance, together });
      let simulation;
      let runs = 0;
      do {
        if (runs > 0) await extendTables(job, simulation.excursions, runs);
        [simulation] = await simulate(main, { ranks: 1, ...options });
        runs++;
      } while (simulation.excursions.length > 0);
      const { signals, measures, counts } = report(job, simulation);
      const points = (wave) =>
        Array.from({ length: wave.length / 2 }, (_, i) => [wave[2 * i], wave[2 * i + 1]]);
      return {
        ...counts,
        warnings,
        runs,
        circuit: job.circuit,
        signals: Object.fromEntries(signals.map((signal) => [signal.name, signal])),
        waveforms: Object.fromEntries(signals.map(({ name, wave }) => [name, points(wave)])),
        measures: Object.fromEntries(measures),
      };
    },
    theirs: (text, nodes) => ngspice(text, nodes, join(folder.path, 'reference')).waveforms,
  };
}

export function voltsAt(points, time) {
  const next = points.findIndex(([each]) => each >= time);
  if (next <= 0) return points.at(next)[1];
  const [[from, before], [to, after]] = points.slice(next - 1);
  return before + ((after - before) * (time - from)) / (to - from);
}

const TUNNELLING = 'igcmod=1 pigcd=1 aigc=0.011 bigc=0.003 cigc=0.002 aigsd=0.011 bigsd=0.003 cigsd=0.002';

/** The .model cards of an n and a p transistor for each kind of model, with the supply and the length that they are for. */
export const PROCESSES = {
  'level 1': {
    volts: 5,
    length: 1e-6,
    n: 'vto=0.75 kp=100u gamma=0.45 phi=0.7 lambda=0.04 tox=16n cgso=0.25n cgdo=0.25n cj=0.5m cjsw=0.3n',
    p: 'vto=-0.8 kp=45u gamma=0.5 phi=0.7 lambda=0.05 tox=16n cgso=0.25n cgdo=0.25n cj=0.6m cjsw=0.3n',
  },
  'level 3': {
    volts: 5,
    length: 1e-6,
    n: 'level=3 vto=0.75 uo=500 theta=0.1 vmax=1.5e5 nsub=3e16 nfs=5e11 tox=16n cgso=0.25n cgdo=0.25n cj=0.5m rsh=40',
    p: 'level=3 vto=-0.8 uo=180 theta=0.1 vmax=2e5 nsub=3e16 nfs=5e11 tox=16n cgso=0.25n cgdo=0.25n cj=0.6m rsh=90',
  },
  BSIM3: {
    volts: 3.3,
    length: 0.35e-6,
    n: 'level=49 version=3.3.0 tox=7.5n vth0=0.55 k1=0.55 u0=0.04 dvt0=0.5 cj=0.9m',
    p: 'level=49 version=3.3.0 tox=7.5n vth0=-0.65 k1=0.5 u0=0.014 dvt0=0.5 cj=1.2m',
  },
  BSIM4: {
    volts: 1.2,
    length: 0.1e-6,
    n: `level=54 version=4.8 toxe=2.2n vth0=0.38 k1=0.4 u0=0.035 dvt0=0.3 eta0=0.01 rgatemod=1 ${TUNNELLING}`,
    p: `level=54 version=4.8 toxe=2.2n vth0=-0.38 k1=0.4 u0=0.01 dvt0=0.3 eta0=0.01 rgatemod=1 ${TUNNELLING}`,
  },
};

/** The start of a deck with a supply, `n` and `p` as subcircuits of three terminals, and some gates made of them. */
export function library(name) {
  const { volts, length, n, p } = PROCESSES[name];
  const size = (width) => {
    const [w, side] = [width * length, 2.5 * length];
    return `w=${w} l=${length} ad=${w * side} as=${w * side} pd=${w + 2 * side} ps=${w + 2 * side}`;
  };
  return `A circuit in ${name}
.model nm nmos ${n}
.model pm pmos ${p}
.global vdd
vdd vdd 0 ${volts}
.subckt n d g s
m1 d g s 0 nm ${size(3)}
.ends
.subckt p d g s
m1 d g s vdd pm ${size(6)}
.ends
.subckt inv a y
x1 y a 0 n
x2 y a vdd p
.ends
.subckt nand a b y
x1 y a m n
x2 m b 0 n
x3 y a vdd p
x4 y b vdd p
.ends
.subckt nor a b y
x1 y a 0 n
x2 y b 0 n
x3 y a m p
x4 m b vdd p
.ends
.subckt tg a on off y
x1 a on y n
x2 a off y p
.ends
`;
}
