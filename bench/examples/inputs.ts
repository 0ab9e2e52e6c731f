// The inputs of the examples.
import { input } from '../harness/input.js';
import { text } from '../table/inputs.js';

/** 20 million words out of a million, as frequent as Zipf's law says. */
export const words = input('words.txt', function* () {
  for (let i = 0; i < 20e6; i += 10) yield text(i, i + 10, 1e6).toString('latin1');
});

/** 100 MB of reads of 150 bases, from both strands of a genome of two million, with one base in a hundred wrong or unknown. */
export const reads = input('reads.fastq', function* (below) {
  const genome = Uint8Array.from({ length: 2e6 }, () => below(4));
  for (let i = 0; i < 316_000; i++) {
    const start = below(genome.length - 150);
    const read = genome.slice(start, start + 150);
    if (below(2) === 0) read.reverse().forEach((base, j) => (read[j] = 3 - base));
    yield `@read${i}`;
    yield Array.from(read, (base) => 'ACGTN'[below(100) === 0 ? below(5) : base]).join('');
    yield '+';
    yield Buffer.from(read.map(() => 60 + below(14))).toString();
  }
});

const pick = (names: string, below: (limit: number) => number): string =>
  names.split(' ')[below(names.split(' ').length)];

export const customers = input('customers.jsonl', function* (below) {
  for (let id = 0; id < 100_000; id++) {
    const country = pick('Norway Chile Kenya Japan Canada India Spain Peru Fiji Egypt Italy Nepal', below);
    yield JSON.stringify({
      id,
      name: `Customer ${id}`,
      email: `c${id}@example.com`,
      country,
      since: 1990 + below(35),
    });
  }
});

/** With the customers, 120 MB. */
export const orders = input('orders.jsonl', function* (below) {
  for (let id = 0; id < 513_000; id++)
    yield JSON.stringify({
      id,
      placed: new Date(1.6e12 + 1000 * below(1e8)).toISOString(),
      customer: below(101_000),
      product: below(1 + below(1000)),
      quantity: 1 + below(5),
      cents: 100 + below(20_000),
      status: pick('paid shipped delivered returned', below),
      shipping: { method: pick('post courier pickup', below), kilograms: below(5000) / 100 },
      tags: Array.from({ length: below(4) }, () => pick('gift fragile sale bulk', below)),
      note: pick('none leave_at_the_door call_first', below).replaceAll('_', ' '),
    });
});

const USERS = 400_000;
const userName = (user: number): string => `user${(Math.imul(user, 0x2c1b3c6d) >>> 2).toString(36)}`;

/** One user in fifty has no account. */
export const accounts = input('users.csv', function* (below) {
  yield 'user,country,plan';
  for (let user = 0; user < USERS; user++)
    if (user % 50 > 0)
      yield [userName(user), pick('NO CL KE JP CA IN', below), pick('free free pro', below)].join();
});

/** Five million clicks. A few hundred visits go on at a time, and some users come far more often than others. */
export const clicks = input('clicks.csv', function* (below) {
  yield 'user,time,url,dwell,cents';
  const open: { user: number; time: number }[] = [];
  for (let i = 0; i < 5e6; i++) {
    const place = below(300);
    if (open[place] === undefined || below(5) === 0)
      open[place] = { user: below(1 + below(USERS)), time: 1.8e12 + below(2e9) };
    const url = pick(
      `/ /search?q=${below(1e5)} /product/${below(1e5)} /product/${below(1e5)} /cart /checkout`,
      below,
    );
    const cents = url === '/checkout' ? below(20_000) : 0;
    yield [userName(open[place].user), (open[place].time += below(4e5)), url, below(60_000), cents].join();
  }
});
