import { BipartiteGraph, codec, type Rank } from 'multipol';
import { program, timed } from '../../tools/command/program.js';
import { reportProgress } from '../../tools/command/progress.js';
import { costs } from './costs.js';
import { addDigests, checksumOf, digest, update } from './fields.js';
import { initialField, type Mesh, meshFile, randomMesh, type RandomMesh } from './mesh.js';

const FIELDS = ['red', 'black'] as const;

export interface Outcome {
  readonly nodes: number;
  readonly edges: number;
  readonly checksum: string;
  readonly rms: number;
  readonly seconds: number;
}

export async function propagate(rank: Rank, mesh: Mesh, steps: number, seed: number): Promise<Outcome> {
  const graph = new BipartiteGraph(rank, { state: codec.f64 });
  const spans = mesh.sizes.map((size) => ({
    first: Math.floor((size * rank.id) / rank.size),
    end: Math.floor((size * (rank.id + 1)) / rank.size),
  }));
  spans.forEach(({ first, end }, field) => {
    for (let node = first; node < end; node++)
      graph.addNode(2 * node + field, FIELDS[field], initialField(seed, field, node));
  });
  mesh.visit(spans, (field, node, source, weight) =>
    graph.addEdge(2 * source + 1 - field, 2 * node + field, weight),
  );
  await graph.connect();

  const { seconds } = await timed(rank, async () => {
    for (let step = 0; step < steps; step++) {
      for (const field of FIELDS) {
        update(graph.localNodes(field));
        await graph.validate(field);
      }
      reportProgress(rank, step / steps, () => `step ${step}`);
    }
    return {};
  });

  const [electric, magnetic] = FIELDS.map((field) => graph.localNodes(field));
  const total = await rank.allReduce(addDigests(digest(electric), digest(magnetic)), addDigests);
  const ownEdges = electric.sources.length + magnetic.sources.length;
  rank.account(costs, () => ({ edges: ownEdges, steps }));
  const edges = await rank.allReduce(ownEdges, (a, b) => a + b);
  const nodes = mesh.sizes[0] + mesh.sizes[1];
  return {
    nodes,
    edges,
    checksum: checksumOf(total),
    rms: Math.sqrt(Number(total.squares) / 2 ** 40 / (nodes || 1)),
    seconds,
  };
}

export interface Input extends RandomMesh {
  readonly file?: string;
  readonly steps: number;
}

export default program((rank, input: Input) =>
  propagate(
    rank,
    input.file === undefined ? randomMesh(input) : meshFile(input.file),
    input.steps,
    input.seed,
  ),
);
