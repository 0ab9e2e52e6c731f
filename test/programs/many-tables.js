// Prints the bytes that stay for each table that has been used and disposed of.
import { codec, HashTable } from 'multipol';

export default async function main(rank) {
  const use = async (tables) => {
    for (let i = 0; i < tables; i++) {
      const table = new HashTable(rank, { key: codec.u32, value: codec.string });
      table.handler(codec.string, (entry, text) => (entry.value = text)).send(i, 'a');
      await table.size();
      await rank.sync();
      table.dispose();
    }
    globalThis.gc();
    return process.memoryUsage().heapUsed;
  };
  const before = await use(2000);
  const after = await use(3000);
  if (rank.id === 0) console.log((after - before) / 3000);
}
