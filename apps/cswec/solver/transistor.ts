import { type Model, type Mosfet, oxideCapacitance } from '../circuit.js';

const channelFarads = ({ model, w, l, m }: Mosfet): number =>
  oxideCapacitance(model.tox) * w * (l - 2 * model.ld) * m;

/** The constant capacitances from the gate to the drain, the source and the bulk. */
export function overlaps({ model, w, l, m }: Mosfet): [number, number, number] {
  return [model.cgdo * w * m, model.cgso * w * m, model.cgbo * (l - 2 * model.ld) * m];
}

/**
 * The constant capacitance that stands for a gate in the subcircuit that drives it, which cannot see the channel. Over a
 * swing the channel averages most of the oxide's capacitance, and the drain moves against the gate for part of it.
 */
export function gateLoad(mosfet: Mosfet): number {
  const [drain, source, bulk] = overlaps(mosfet);
  return 0.85 * channelFarads(mosfet) + 1.5 * drain + source + bulk;
}

/** The capacitance of a junction over that at no bias. Past `fc` of the built-in potential it goes on as a line. */
function depletion(forward: number, grading: number, { pb, fc }: Model): number {
  if (forward < fc * pb)
    return grading === 0.5 ? 1 / Math.sqrt(1 - forward / pb) : (1 - forward / pb) ** -grading;
  return (1 - fc * (1 + grading) + (grading * forward) / pb) / (1 - fc) ** (1 + grading);
}

/** SPICE's level-1 MOSFET, by Shichman and Hodges, with Meyer's capacitances. Evaluating it sets its public fields. */
export class Transistor {
  /** From drain to source, and its derivatives by the voltages of the drain, the gate and the bulk. */
  current = 0;
  byDrain = 0;
  byGate = 0;
  byBulk = 0;
  /** Gate to drain, source and bulk; then drain and source to bulk. Without the overlaps. */
  readonly farads: Float64Array | undefined;
  private readonly model: Model;
  private readonly gain: number;
  private readonly rootPhi: number;
  private readonly oxide: number;
  /** At no bias: the drain's bottom and side wall, then the source's. */
  private readonly junctions: number[];

  constructor(mosfet: Mosfet) {
    const { model, w, l, m, ad, as, pd, ps } = mosfet;
    this.model = model;
    this.gain = (model.kp * w * m) / (l - 2 * model.ld);
    this.rootPhi = Math.sqrt(model.phi);
    this.oxide = channelFarads(mosfet);
    this.junctions = [
      model.cbd || model.cj * ad,
      model.cjsw * pd,
      model.cbs || model.cj * as,
      model.cjsw * ps,
    ].map((each) => each * m);
    this.farads = this.oxide > 0 || this.junctions.some((each) => each > 0) ? new Float64Array(5) : undefined;
  }

  /** The terminals are indices into `volts`. */
  evaluate(volts: Float64Array, drain: number, gate: number, source: number, bulk: number): void {
    const { polarity, vto, gamma, phi, lambda } = this.model;
    // The channel is symmetric: whichever end the carriers come from acts as the source.
    const across = polarity * (volts[drain] - volts[source]);
    const reversed = across < 0;
    const low = volts[reversed ? drain : source];
    const vds = Math.abs(across);
    const vbs = polarity * (volts[bulk] - low);
    const root =
      vbs === 0
        ? this.rootPhi
        : vbs < 0
          ? Math.sqrt(phi - vbs)
          : Math.max(0, this.rootPhi - vbs / (2 * this.rootPhi));
    const overdrive = polarity * (volts[gate] - low - vto) - gamma * (root - this.rootPhi);
    if (this.farads !== undefined)
      this.charge(
        this.farads,
        overdrive,
        vds,
        reversed,
        volts[bulk] - volts[drain],
        volts[bulk] - volts[source],
      );
    if (overdrive <= 0) {
      this.current = this.byDrain = this.byGate = this.byBulk = 0;
      return;
    }

    const effective = Math.min(vds, overdrive);
    const ideal = this.gain * effective * (overdrive - effective / 2);
    const modulation = 1 + lambda * vds;
    const gm = this.gain * effective * modulation;
    const gds = this.gain * (overdrive - effective) * modulation + ideal * lambda;
    const gmb = root > 0 ? (gm * gamma) / (2 * (vbs < 0 ? root : this.rootPhi)) : 0;
    const sign = reversed ? -1 : 1;
    this.current = sign * polarity * ideal * modulation;
    this.byDrain = reversed ? gds + gm + gmb : gds;
    this.byGate = sign * gm;
    this.byBulk = sign * gmb;
  }

  private charge(
    farads: Float64Array,
    overdrive: number,
    vds: number,
    reversed: boolean,
    vbd: number,
    vbs: number,
  ): void {
    const { model, oxide, junctions } = this;
    const { phi, polarity, mj, mjsw } = model;
    let near = 1;
    let far = 0;
    if (overdrive <= 0) near = Math.max(0, 1 + (2 * overdrive) / phi);
    else if (vds < overdrive) {
      near = 1 - ((overdrive - vds) / (2 * overdrive - vds)) ** 2;
      far = 1 - (overdrive / (2 * overdrive - vds)) ** 2;
    }
    farads[reversed ? 1 : 0] = (2 / 3) * oxide * far;
    farads[reversed ? 0 : 1] = (2 / 3) * oxide * near;
    farads[2] = oxide * Math.min(1, Math.max(0, -overdrive / phi));
    farads[3] =
      junctions[0] * depletion(polarity * vbd, mj, model) +
      junctions[1] * depletion(polarity * vbd, mjsw, model);
    farads[4] =
      junctions[2] * depletion(polarity * vbs, mj, model) +
      junctions[3] * depletion(polarity * vbs, mjsw, model);
  }
}
