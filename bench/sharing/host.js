// Starts the service of programs.ts, has every rank look up keys from all over its table, and prints the process's memory.
import { start } from 'multipol';

const [ranks, count] = process.argv.slice(2).map(Number);
const [CALLS, NAMES] = [100, 10_000];
const service = await start(new URL('./programs.ts', import.meta.url), { ranks, args: [`${count}`] });
let wrong = 0;
const begun = performance.now();
for (let call = 0; call < CALLS; call++) {
  const numbers = Array.from(
    { length: NAMES },
    (_, i) => (Math.imul(call * NAMES + i, 0x9e3779b1) >>> 1) % count,
  );
  const expected = numbers.reduce((total, number) => total + (number % 1000), 0);
  wrong += (await service.call(numbers.map((number) => `item-${number}`))).filter(
    (total) => total !== expected,
  ).length;
}
const seconds = (performance.now() - begun) / 1000;
console.log(JSON.stringify({ seconds, answer: wrong, megabytes: process.memoryUsage.rss() / 2 ** 20 }));
await service.close();
