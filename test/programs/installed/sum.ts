import { codec, HashTable, type Rank } from 'multipol';

export default async function main(rank: Rank): Promise<void> {
  const table = new HashTable(rank, { key: codec.string, value: codec.u32, onDuplicate: (a, b) => a + b });
  table.insert('sum', rank.id + 1);
  await table.sync();
  if (rank.id === 0) console.log('sum', await table.get('sum'));
}
