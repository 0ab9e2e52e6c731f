import { codec, type Codec, HashTable, type Rank } from 'multipol';

/** Keeps a dozen handlers and four tables of different shapes busy, so that V8 has seen them all at every shared site. */
export async function crowd(rank: Rank): Promise<void> {
  let seen = 0;
  const use = <T>(of: Codec<T>, value: T, fn: (value: T) => unknown): ((i: number) => void) => {
    const handler = rank.handler(of, fn);
    return (i) => handler.send(i % rank.size, value);
  };
  const table = <K, V>(
    key: Codec<K>,
    value: Codec<V>,
    keyOf: (i: number) => K,
    one: V,
    merge: (a: V, b: V) => V,
  ) => {
    const entries = new HashTable(rank, { key, value, onDuplicate: merge });
    return (i: number): void => entries.insert(keyOf(i % 1000), one);
  };
  const point = codec.struct({ x: codec.i32, y: codec.i32 });
  const actions = [
    use(codec.u32, 1, (n) => (seen += n)),
    use(codec.i32, -1, (n) => (seen -= n)),
    use(codec.f64, 0.5, (x) => (seen += 2 * x)),
    use(codec.u64, 1n, (n) => (seen += Number(n))),
    use(codec.bool, true, (flag) => (seen += Number(flag))),
    use(codec.string, 'a', (text) => (seen += text.length)),
    use(codec.bytes, Uint8Array.of(1), (bytes) => (seen += bytes[0])),
    use(codec.f64Array, Float64Array.of(1), (array) => (seen += array.length)),
    use(codec.array(codec.u32), [1], ([n]) => (seen += n)),
    use(point, { x: 1, y: 0 }, ({ x, y }) => (seen += x + y)),
    use(
      codec.struct({ name: codec.string, at: point }),
      { name: '', at: { x: 1, y: 1 } },
      ({ at }) => (seen += at.y),
    ),
    use(codec.any, 1, () => seen++),
    table(codec.string, codec.u32, String, 1, (a, b) => a + b),
    table(codec.u64, codec.bool, BigInt, true, (a, b) => a !== b),
    table(point, codec.f64, (i) => ({ x: i, y: -i }), 0.5, Math.max),
    table(codec.u32, codec.string, Number, 'a', (_, b) => b),
  ];
  for (const action of actions) await rank.forEach(50_000, action);
  await rank.sync();
  if (seen === 0) throw new Error('The crowd received nothing');
}
