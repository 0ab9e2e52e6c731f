// Programs for `mprof scale`. Their work lasts for a time on the rank's own clock, so what they cost does not depend on the machine.
import { readFile } from 'node:fs/promises';
import { setTimeout as delay } from 'node:timers/promises';
import { codec, HashTable } from 'multipol';

function work(milliseconds) {
  for (const end = performance.now() + milliseconds; performance.now() < end;);
}

const shared = (rank, milliseconds) => rank.forEach(Math.floor(milliseconds / rank.size), () => work(1));

let mains = 0;

const programs = {
  async serial(rank) {
    await shared(rank, 800);
    if (rank.id === 0) work(600); // serial
    await rank.barrier();
  },
  /** V8 cannot be interrupted in a sort. */
  async sorts(rank) {
    const all = new Float64Array(rank.id === 0 ? 5e6 : 0);
    for (let i = 0; i < all.length; i++) all[i] = Math.imul(i, 0x9e3779b1);
    all.sort(); // sorts
    await rank.barrier();
  },
  async imbalance(rank) {
    const weight = rank.size === 1 ? 1 : rank.id % 4 === 0 ? 3.25 : 0.25;
    await rank.forEach(Math.floor((1600 * weight) / rank.size), () => {
      for (const end = performance.now() + 1; performance.now() < end;); // imbalance
    });
  },
  async 'hot key'(rank) {
    const table = new HashTable(rank, { key: codec.u32, value: codec.f64, name: '<b>' });
    const visit = table.handler(codec.none, () => work(0.2)); // hot key
    await rank.forEach(8000 / rank.size, (i) => visit.send(i % 2 === 0 ? 0 : i * rank.size + rank.id));
    await table.sync();
  },
  async 'extra work'(rank) {
    work(300); // extra work
    await shared(rank, 800);
  },
  async latency(rank) {
    const echo = rank.procedure(codec.u32, codec.u32, (value) => value);
    for (let i = 0; i < 100; i++) await echo.call((rank.id + 1) % rank.size, i); // latency
  },
  async bytes(rank) {
    const take = rank.handler(codec.bytes, () => {});
    await rank.forEach(100, () => take.send((rank.id + 1) % rank.size, new Uint8Array(1e4)));
  },
  /** The later a rank is, the earlier its timer rings. The work before that takes all ranks together far longer than a timer does. */
  async order(rank) {
    const heard = [];
    const tell = rank.handler(codec.u32, (id) => heard.push(id));
    const [start, date] = [performance.now(), Date.now()];
    const rung = delay(300 + 150 * (rank.size - rank.id));
    await shared(rank, 200 * rank.size);
    await rung;
    const lengths = [performance.now() - start, Date.now() - date];
    tell.send(0, rank.id);
    const { length } = await readFile(new URL(import.meta.url));
    await rank.sync();
    if (rank.id === 0) console.log(JSON.stringify({ heard, lengths, length, mains: ++mains }));
    else mains++;
  },
  throws(rank) {
    if (rank.id === 3) throw new Error('planted');
  },
  deadlocks: (rank) => rank.id === 3 || rank.barrier(),
};

export default (rank, [name]) => programs[name](rank);
