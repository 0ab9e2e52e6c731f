import { type Circuit, GROUND, isFree } from './circuit.js';
import type { Wave } from './waves.js';

/** The voltages between which a node swings. */
export interface Rails {
  low: number;
  high: number;
}

export const swingOf = ({ low, high }: Rails): number => high - low;
export const middleOf = ({ low, high }: Rails): number => (low + high) / 2;

const none = (): Rails => ({ low: Infinity, high: -Infinity });

function widen(rails: Rails, { low, high }: Rails): Rails {
  rails.low = Math.min(rails.low, low);
  rails.high = Math.max(rails.high, high);
  return rails;
}

export const spanning = (all: Iterable<Rails>): Rails => [...all].reduce(widen, none());

function extremesOf(wave: Wave): Rails {
  let { low, high } = none();
  for (let i = 1; i < wave.length; i += 2) {
    if (wave[i] < low) low = wave[i];
    if (wave[i] > high) high = wave[i];
  }
  return { low, high };
}

/**
 * The rails of each node: the lowest and highest voltage that channels, resistors and diodes can bring to it, or for a node
 * that a source drives, those of its wave. A node that this leaves no swing gets the rails of the whole circuit.
 */
export function railsOf(circuit: Circuit): Rails[] {
  const { names, driven, initial, mosfets, resistors, diodes, floating } = circuit;
  const leaders = Int32Array.from(names.keys());
  const leaderOf = (node: number): number => {
    while (leaders[node] !== node) node = leaders[node] = leaders[leaders[node]];
    return node;
  };
  const eachPath = (visit: (a: number, b: number) => void): void => {
    for (const { nodes } of mosfets) visit(nodes[0], nodes[2]);
    for (const { nodes } of [...resistors, ...diodes, ...floating]) visit(nodes[0], nodes[1]);
  };
  eachPath((a, b) => {
    if (isFree(circuit, a) && isFree(circuit, b)) leaders[leaderOf(a)] = leaderOf(b);
  });

  const given = new Map([[GROUND, { low: 0, high: 0 }]]);
  for (const [node, wave] of driven) given.set(node, extremesOf(wave));
  const reached = new Map<number, Rails>();
  const reach = (node: number, rails: Rails | undefined): void => {
    if (rails === undefined || !isFree(circuit, node)) return;
    reached.set(leaderOf(node), widen(reached.get(leaderOf(node)) ?? none(), rails));
  };
  eachPath((a, b) => (reach(a, given.get(b)), reach(b, given.get(a))));
  for (const [node, volts] of initial) reach(node, { low: volts, high: volts });
  for (const { nodes, value } of floating) {
    // Only a source that is the supply of its nodes tells of their swing, and not one that shifts a signal.
    const rails = reached.get(leaderOf(nodes[0])) ?? { low: 0, high: 0 };
    const { low, high } = extremesOf(value);
    reach(nodes[0], { low: rails.low, high: rails.low + Math.max(-low, high) });
  }

  const whole = spanning([...given.values(), ...reached.values()]);
  if (swingOf(whole) === 0) whole.high = 1;
  return names.map((_, node) => {
    const own = given.get(node) ?? reached.get(leaderOf(node));
    return own !== undefined && swingOf(own) > 0 ? own : whole;
  });
}
