// Connected components of named vertices, by passing labels. It writes each name with the least name in its component, in order.
import { codec, HashTable, type Rank, sort } from 'multipol';
import { loadCheckpoint, readLines, saveCheckpoint, writeLines } from 'multipol/io';

const { string, tuple } = codec;

export default async function main(rank: Rank, [input, output, folder]: string[]): Promise<void> {
  // A vertex's label is a lesser name in its component. One that has none is the least, so far.
  const labels = new HashTable(rank, { key: string, value: string });
  const link = (a: string, b: string): unknown => a !== b && (a < b ? offer.send(b, a) : offer.send(a, b));
  const offer = labels.handler(string, (entry, label) => {
    const held = entry.value;
    if (held === undefined || label < held) entry.value = label;
    if (held !== undefined) link(held, label);
  });

  if (folder === undefined || (await loadCheckpoint(rank, folder, { labels })) === undefined) {
    await readLines(rank, input, (line) => {
      const gap = line.indexOf(' ');
      link(line.slice(0, gap), line.slice(gap + 1));
    });
    if (folder !== undefined) await saveCheckpoint(rank, folder, { labels });
  }

  await labels.freeze();
  const rows = [...labels.localEntries()];
  for (let open = rows; open.length > 0;) {
    // Many rows have the same label, which is asked for once.
    const asked = [...new Set(open.map(([, label]) => label))];
    const found = await labels.getMany(asked);
    const further = new Map(asked.map((label, i) => [label, found[i]]));
    open = open.filter((row) => {
      const next = further.get(row[1]);
      return next !== undefined && (row[1] = next);
    });
  }
  const sorted = await sort(rank, rows, tuple(string, string), (a, b) => (a[0] < b[0] ? -1 : 1));
  await writeLines(
    rank,
    output,
    sorted.map(([name, label]) => `${name} ${label}`),
  );
}
