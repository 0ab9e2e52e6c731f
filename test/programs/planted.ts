// Programs whose slowness has one known cause each. Work is by the clock, so that a busy machine changes little.
import { setTimeout as sleep } from 'node:timers/promises';
import { codec, HashTable, type Rank } from 'multipol';
import { writeLines } from 'multipol/io';

function burn(milliseconds: number): void {
  for (const end = performance.now() + milliseconds; performance.now() < end;);
}
function heavy(milliseconds: number): void {
  burn(milliseconds);
}
function bystander(milliseconds: number): void {
  burn(milliseconds);
}
function crunch(seed: number): number {
  let hash = seed;
  // The first call is long, so that a sample meets the function before it is inlined.
  for (let j = seed === 0 ? 3e7 : 200; j > 0; j--) hash = (Math.imul(hash, 31) + j) | 0;
  return hash;
}

async function polling(rank: Rank, pause: () => Promise<unknown>): Promise<void> {
  const lookUp = rank.procedure(codec.none, codec.none, () => heavy(250));
  let isDone = false;
  const poller = rank.spawn(async () => {
    while (!isDone && rank.id === 0) await pause();
  });
  for (let i = 0; i < 4 && rank.id === 0; i++) await lookUp.call(1); // polled call
  isDone = true;
  await poller;
  await rank.barrier();
}

async function counting(rank: Rank): Promise<void> {
  const onDuplicate = (a: number, b: number): number => a + b;
  const table = new HashTable(rank, { key: codec.string, value: codec.f64, onDuplicate });
  await rank.forEach(2e6, (i) => table.insert(i % 7 === 0 ? String(i % 500) : '<hot>', 1));
  await table.sync();
}

const programs: Record<string, (rank: Rank) => unknown> = {
  async late(rank) {
    for (let i = 0; i < 4; i++) {
      if (rank.id === 1) heavy(300);
      else bystander(200);
      await rank.barrier(); // late barrier
    }
  },
  async alternating(rank) {
    for (let i = 0; i < 8; i++) {
      heavy(i % 2 === rank.id ? 120 : 20);
      await rank.barrier();
    }
  },
  async chain(rank) {
    const pass = rank.handler(codec.u32, (left) => (heavy(25), left > 0 && pass.send(1 - rank.id, left - 1)));
    if (rank.id === 0) pass.send(1, 40);
    await rank.sync();
  },
  async saturated(rank) {
    const lookUp = rank.procedure(codec.none, codec.none, () => heavy(25));
    if (rank.id === 0) await Promise.all(Array.from({ length: 40 }, () => lookUp.call(1)));
    await rank.barrier();
  },
  async deaf(rank) {
    const table = new HashTable(rank, { key: codec.u32, value: codec.u32, owner: () => 1 });
    for (let i = 0; i < 12; i++) await (rank.id === 0 ? table.getMany([i]) : (heavy(80), rank.yield()));
    await rank.barrier();
  },
  async chatty(rank) {
    const table = new HashTable(rank, { key: codec.u32, value: codec.u32, owner: () => 1 });
    for (let i = 0; i < 30_000 && rank.id === 0; i++) await table.get(i);
    await rank.barrier();
  },
  async packets(rank) {
    const ignore = rank.handler(codec.u32, () => {});
    await rank.forEach(1e6, (i) => ignore.send(1 - rank.id, i));
    await rank.sync();
  },
  async timers() {
    for (let i = 0; i < 10; i++) await sleep(100).then(() => heavy(20));
  },
  garbage() {
    const kept = [];
    for (let i = 0; i < 2e6; i++) kept.push({ pair: [i, `${i}`] });
    return kept.length;
  },
  async inlined(rank) {
    let sum = 0;
    await rank.forEach(1e6, (i) => (sum ^= crunch(i)));
    return sum;
  },
  async lateLines(rank) {
    const lines = function* (): Generator<string> {
      heavy(300 * rank.id);
      yield 'line';
    };
    await writeLines(rank, '/dev/null', lines()); // late lines
  },
  sleepyPoller: (rank) => polling(rank, () => sleep(3)),
  busyPoller: (rank) => polling(rank, () => rank.yield()),
  hotKey: counting,
  async throws(rank) {
    await programs.late(rank);
    if (rank.id === 1) throw new Error('planted');
  },
  async deadlocks(rank) {
    await programs.late(rank);
    if (rank.id === 0) await rank.barrier();
  },
  async endless(rank) {
    for (;;) {
      await programs.alternating(rank);
      console.error('round');
    }
  },
  async blocked(rank) {
    heavy(300);
    await rank.barrier();
    if (rank.id === 1) burn(Infinity);
    throw new Error('planted');
  },
};

export default (rank: Rank, [name]: string[]): unknown => programs[name](rank);
