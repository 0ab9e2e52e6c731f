import { kronecker } from '../../dist/apps/graphs/generators.js';
import { input } from '../harness/input.js';

const EDGES = 8e6;
const GRID_SIDE = 2000;
const HUB_DEGREE = 1e7;

function* skewedLines(nameOf: (vertex: number) => string | number): Generator<string> {
  const [generator, from, to] = [kronecker(20, 1), new Int32Array(1), new Int32Array(1)];
  for (let edge = 0; edge < EDGES; edge++) {
    generator.draw(edge, from, to, 0);
    yield `${nameOf(from[0])} ${nameOf(to[0])}`;
  }
}

/** Eight million edges among 2^20 vertices, by Graph500's generator. */
export const skewed = input('skewed.txt', () => skewedLines((vertex) => vertex));
export const skewedNames = input('skewed-names.txt', () =>
  skewedLines((vertex) => `u${vertex.toString(36)}`),
);

/** As many among a million vertices, whose degrees follow a power law. Nearly all have an edge. */
export const powerLaw = input('power-law.txt', function* (below) {
  const vertex = (): number => (Math.floor(1e6 * (below(2 ** 30) / 2 ** 30) ** 3) * 618_033) % 1e6;
  for (let edge = 0; edge < EDGES; edge++) yield `${vertex()} ${vertex()}`;
});

export const grid = input('grid.txt', function* () {
  for (let v = 0; v < GRID_SIDE ** 2; v++) {
    if ((v + 1) % GRID_SIDE > 0) yield `${v} ${v + 1}`;
    if (v + GRID_SIDE < GRID_SIDE ** 2) yield `${v} ${v + GRID_SIDE}`;
  }
});

/** A path, and one more vertex with an edge to each of the path's. */
export const hub = input('hub.txt', function* () {
  for (let v = 1; v <= HUB_DEGREE; v++) yield `0 ${v}\n${v} ${Math.min(v + 1, HUB_DEGREE)}`;
});
