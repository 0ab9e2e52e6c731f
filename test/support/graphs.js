import { readGraph } from 'multipol/io';
import { simulate } from 'multipol/testing';
import { vi } from 'vitest';
import { Findings } from '../../dist/io/graphs/findings.js';
import { openFormat } from '../../dist/io/graphs/formats/detection.js';
import { fileOptionsOf } from '../../dist/io/graphs/options.js';
import { TextFile } from '../../dist/io/text/text-file.js';

/** Collective. The names of a graph's vertices by number, and its edges as numbers and a weight, row by row. */
export async function contentsOf(graph, direction = 'out') {
  const { offsets, neighbours, weights } = graph.localEdges(direction);
  const numbers = graph.values(Int32Array);
  numbers.local.set(graph.localNumbers);
  await numbers.validate();
  const own = Array.from(graph.localNumbers, (number, v) => ({
    number,
    name: graph.localName(v),
    edges: Array.from(neighbours.subarray(offsets[v], offsets[v + 1]), (neighbour, i) => [
      number,
      numbers.seen[neighbour],
      weights[offsets[v] + i],
    ]),
  }));
  const all = (await graph.rank.allGather(own)).flat().sort((a, b) => a.number - b.number);
  return { names: all.map(({ name }) => name), edges: all.flatMap(({ edges }) => edges) };
}

/** The contents of a file's graph, or the message of its fault, with the warnings. All ranks must agree on those. */
export async function readOnRanks(path, options, schedule) {
  const warnings = [];
  const spy = vi.spyOn(console, 'error').mockImplementation((warning) => warnings.push(warning));
  const main = (rank) =>
    readGraph(rank, path, options).then(contentsOf, (error) =>
      error.name === 'InputError' ? { fault: error.message } : Promise.reject(error),
    );
  const results = await simulate(main, schedule).finally(() => spy.mockRestore());
  if (results.some(({ fault }) => fault !== results[0].fault))
    throw new Error('The ranks disagree on a fault');
  return { ...results[0], warnings };
}

/** Has a format read a file's lines one after another, with no ranks and no kernel. Gives the edges by name. */
export function readInOrder(path, name, options, warn) {
  const file = new TextFile(path, 'streamed');
  const format = openFormat(name, file, fileOptionsOf(options), warn);
  const [findings, names, edges] = [new Findings(0), [], []];
  const nameOf = (key) => (key < 0 ? names[~key] : String(key + 1));
  const sink = {
    keyOf: (text) => -names.push(text),
    nameOf,
    add: (from, to, weight, isUndirected) =>
      edges.push({
        from: nameOf(from),
        to: nameOf(to),
        weight,
        isUndirected: isUndirected || format.isUndirected,
      }),
  };
  function* body() {
    for (const line of file.lines(format.rulesFor?.(findings)))
      if (line.number > format.headLines) yield line;
  }
  format.readHead?.(findings, sink);
  try {
    format.read(body(), findings, sink);
  } catch (error) {
    if (error.line === undefined) throw error;
    findings.fault = { number: error.line, text: error.reason };
  }
  format.conclude(findings, warn);
  return { edges, vertices: format.vertices };
}
