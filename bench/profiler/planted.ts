// Programs with one limit each, whose cost is known. scaling.ts has their lines.
import { codec, HashTable, type Rank } from 'multipol';

/** Takes so many milliseconds, however fast the core is. */
function work(milliseconds: number): void {
  for (const end = performance.now() + milliseconds; performance.now() < end;);
}

const share = (rank: Rank, count: number): number => Math.floor(count / rank.size);

const faults: Record<string, (rank: Rank) => Promise<void>> = {
  async serial(rank) {
    await rank.forEach(share(rank, 3200), () => work(1));
    if (rank.id === 0) work(500);
    await rank.barrier();
  },

  /** A quarter of the visits go to one key. */
  async 'hot key'(rank) {
    const table = new HashTable(rank, { key: codec.u32, value: codec.f64 });
    const visit = table.handler(codec.none, () => {
      work(0.125);
    });
    await rank.forEach(share(rank, 32_000), (i) => visit.send(i % 4 === 0 ? 0 : i * rank.size + rank.id));
    await table.sync();
  },

  async latency(rank) {
    for (let step = 0; step < 300; step++) {
      await rank.barrier();
      work(3.2 / rank.size);
    }
  },
};

export default (rank: Rank, [fault]: string[]): Promise<void> => faults[fault](rank);
