// Misuse that must not compile. docs.test.js gives this file to tsc.
import { codec, HashTable, type Rank } from 'multipol';

export default async function main(rank: Rank) {
  const moves = rank.handler(codec.struct({ x: codec.i32, who: codec.string }), ({ x }) => x + 1);
  // @ts-expect-error a field is missing
  moves.send(0, { x: 1 });
  // @ts-expect-error u64 carries bigints
  rank.handler(codec.u64, () => {}).send(0, 1);
  // @ts-expect-error the result does not match its codec
  rank.procedure(codec.u32, codec.string, (n) => n);
  // @ts-expect-error there is no such scheduler
  rank.fiber(() => {}, { scheduler: 'lifo' });
  // @ts-expect-error the runtime is private
  void rank.runtime;

  const table = new HashTable(rank, { key: codec.string, value: codec.f64 });
  // @ts-expect-error the key is a string
  table.insert(1, 1);
  // @ts-expect-error the key may be absent
  const value: number = await table.get('a');
  return value;
}
