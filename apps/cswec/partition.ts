import { type Circuit, GROUND, type Mosfet, type TwoTerminal, type Wave } from './circuit.js';

/** Nodes that must be solved together, with the elements that touch them. */
export interface Part {
  readonly nodes: number[];
  readonly mosfets: Mosfet[];
  readonly resistors: TwoTerminal[];
  readonly capacitors: TwoTerminal[];
  readonly currents: TwoTerminal<Wave>[];
  /** The earlier parts whose nodes are gates here. */
  readonly reads: number[];
  /** Transistors of later parts whose gates are here. */
  readonly loads: Mosfet[];
}

/**
 * Numbers the strongly connected components so that each comes after all that it reaches, and those reached from one
 * vertex are close together. It is Tarjan's algorithm with a stack of its own, since paths can be very long.
 */
function components(edges: number[][], roots: number[]): Int32Array {
  const [component, entered, lowest, next] = [-1, -1, 0, 0].map((start) =>
    new Int32Array(edges.length).fill(start),
  );
  const open: number[] = [];
  let [time, count] = [0, 0];
  for (const root of roots) {
    for (const path = entered[root] < 0 ? [root] : []; path.length > 0;) {
      const vertex = path[path.length - 1];
      if (entered[vertex] < 0) {
        entered[vertex] = lowest[vertex] = time++;
        open.push(vertex);
      }
      const other = edges[vertex].at(next[vertex]);
      if (other === undefined) {
        path.pop();
        if (lowest[vertex] < entered[vertex]) continue;
        while (component[vertex] < 0) component[open.pop() ?? vertex] = count;
        count++;
      } else if (entered[other] < 0) path.push(other);
      else {
        if (component[other] < 0) lowest[vertex] = Math.min(lowest[vertex], lowest[other]);
        next[vertex]++;
      }
    }
  }
  return component;
}

/**
 * Splits a circuit into subcircuits, each after those that it reads. A channel, a resistor or a capacitor makes its
 * nodes depend on each other, and a gate makes the channel depend on it. So the strongly connected components are
 * the channel-connected subcircuits, with those on a feedback loop merged.
 */
export function partition(circuit: Circuit): Part[] {
  const isFree = (node: number): boolean => node !== GROUND && !circuit.driven.has(node);
  const needs = circuit.names.map((): number[] => []);
  const join = (nodes: number[]): number | undefined => {
    const free = nodes.filter(isFree);
    free.forEach((node, i) => needs[node].push(free[(i + 1) % free.length]));
    return free.at(0);
  };
  const isGate = new Uint8Array(needs.length);
  const homes = circuit.mosfets.map(({ nodes: [drain, gate, source, bulk] }) => {
    const home = join([drain, source, bulk]);
    if (home !== undefined && isFree(gate)) needs[home].push(gate);
    isGate[gate] = 1;
    return home ?? gate;
  });
  for (const { nodes } of [...circuit.resistors, ...circuit.capacitors]) join(nodes);

  // Starting from the outputs keeps each one's cone of logic together.
  const free = [...needs.keys()].filter(isFree);
  const partOf = components(needs, [
    ...circuit.printed.filter((node) => isFree(node) && !isGate[node]),
    ...free,
  ]);
  const parts: Part[] = [];
  for (const node of free)
    (parts[partOf[node]] ??= {
      nodes: [],
      mosfets: [],
      resistors: [],
      capacitors: [],
      currents: [],
      reads: [],
      loads: [],
    }).nodes.push(node);
  const touching = (nodes: number[]): Part[] => [
    ...new Set(nodes.filter(isFree).map((node) => parts[partOf[node]])),
  ];

  circuit.mosfets.forEach((mosfet, i) => {
    const [home, driver] = [partOf[homes[i]], partOf[mosfet.nodes[1]]];
    if (home >= 0) parts[home].mosfets.push(mosfet);
    if (driver < 0 || driver === home) return;
    parts[driver].loads.push(mosfet);
    if (!parts[home].reads.includes(driver)) parts[home].reads.push(driver);
  });
  for (const element of circuit.resistors)
    for (const part of touching(element.nodes)) part.resistors.push(element);
  for (const element of circuit.capacitors)
    for (const part of touching(element.nodes)) part.capacitors.push(element);
  for (const element of circuit.currents)
    for (const part of touching(element.nodes)) part.currents.push(element);
  return parts;
}

/** Several stretches for each rank even out the activity, which the sizes do not show. */
const STRETCHES_PER_RANK = 6;

/** Gives each part's rank. Stretches of the parts' order have equal size, and few edges leave one. */
export function place(parts: Part[], ranks: number): number[] {
  const sizes = parts.map(({ nodes, mosfets }) => nodes.length + mosfets.length);
  const stretch = sizes.reduce((a, b) => a + b, 0) / (ranks * STRETCHES_PER_RANK);
  const loads = new Array<number>(ranks).fill(0);
  let [rank, left] = [0, stretch];
  return sizes.map((size) => {
    if (left <= 0) [rank, left] = [loads.indexOf(Math.min(...loads)), stretch];
    left -= size;
    loads[rank] += size;
    return rank;
  });
}
