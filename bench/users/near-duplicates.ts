// Copies JSON Lines of documents, without those that are nearly the same as one with a lower id.
import { codec, HashTable, type Rank } from 'multipol';
import { readLines, writeLines } from 'multipol/io';
import { bandsOf } from './bands.js';

const { f64, u32 } = codec;

export default async function main(rank: Rank, [input, output]: string[]): Promise<void> {
  const dropped = new Set<number>();
  const drop = rank.handler(u32, (id) => dropped.add(id));
  const firsts = new HashTable(rank, { key: f64, value: codec.struct({ id: u32, reader: u32 }) });
  const claim = firsts.handler(u32, (entry, id, reader) => {
    const held = entry.value;
    if (held === undefined || id < held.id) entry.value = { id, reader };
    if (held !== undefined) drop.send(id < held.id ? held.reader : reader, Math.max(id, held.id));
  });

  const [ids, lines]: [number[], string[]] = [[], []];
  await readLines(rank, input, (line) => {
    const { id, text } = JSON.parse(line) as { id: number; text: string };
    ids.push(id);
    lines.push(line);
    for (const band of bandsOf(text)) claim.send(band, id);
  });
  await rank.sync();
  await writeLines(
    rank,
    output,
    lines.filter((_, i) => !dropped.has(ids[i])),
  );
}
