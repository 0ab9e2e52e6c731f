// The CSV file with a row for each vertex, in the order of the input. No rank holds more than its share of the rows.
import { codec, GlobalArray, type Graph, sort } from 'multipol';
import { writeLines } from 'multipol/io';
import { cannotWrite } from '../../io/text/outputs.js';
import { csvText, ignoreBrokenPipe } from '../../io/text/write-file.js';

/** A value for each of a rank's vertices. */
export interface Column {
  readonly title: string;
  /** An infinite one leaves its cell empty. */
  readonly valueOf: (vertex: number) => number;
  /** The values are the numbers of vertices, each the first that has it. They are shown as 1, 2, 3 in that order. */
  readonly isLabel?: boolean;
}

interface Row {
  readonly number: number;
  readonly name: string;
  value: number;
}

/** Collective. */
async function countLabels({ rank, vertexCount }: Graph, rows: Row[]): Promise<void> {
  const firsts = rows.flatMap(({ number, value }) => (number === value ? [number] : []));
  const before = (await rank.scan(firsts.length, (a, b) => a + b)) - firsts.length;
  const ordinals = new GlobalArray(rank, { type: Int32Array, length: vertexCount });
  await ordinals.scatter(
    firsts,
    Int32Array.from(firsts, (_, i) => before + i + 1),
  );
  await rank.barrier();
  (await ordinals.gather(rows.map(({ value }) => value))).forEach((ordinal, i) => (rows[i].value = ordinal));
}

/** Collective. */
export async function writeColumn(
  graph: Graph,
  path: string,
  { title, valueOf, isLabel }: Column,
): Promise<void> {
  const { rank, localNumbers } = graph;
  function* own(): Generator<Row, void> {
    for (const [v, number] of localNumbers.entries())
      yield { number, name: graph.localName(v), value: valueOf(v) };
  }
  const row = codec.struct({ number: codec.u32, name: codec.string, value: codec.f64 });
  const rows = await sort(rank, own(), row, { by: ({ number }) => number });
  if (isLabel) await countLabels(graph, rows);
  function* lines(): Generator<string, void> {
    if (rank.id === 0) yield `vertex,${title}`;
    for (const { name, value } of rows) yield `${csvText(name)},${value < Infinity ? value : ''}`;
  }
  ignoreBrokenPipe(path);
  await writeLines(rank, path, lines()).catch((error: Error) => {
    // The reader of a pipe may go, as `head` does.
    if (error.message !== cannotWrite(path, { code: 'EPIPE' }).message) throw error;
  });
}
