// The epidemic of examples/epidemic.ts on one thread, with a list of people for each hour.
import { readFileSync } from 'node:fs';
import { LATENCY, report, scramble } from '../../examples/epidemic.js';

const [file, days, seed] = process.argv.slice(2);
const bytes = readFileSync(file);
const network = new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
const salt = scramble(Number(seed));
const immuneUntil = new Int32Array(network[0]);
const exposed = Array.from({ length: 256 }, (): Int32Array => new Int32Array(64));
const counts = new Int32Array(256);

function expose(person: number, slot: number): void {
  const people = exposed[slot];
  people[counts[slot]] = person;
  if (++counts[slot] === people.length) (exposed[slot] = new Int32Array(2 * people.length)).set(people);
}

function infectionsIn(hour: number): number {
  const [people, count] = [exposed[hour & 255], counts[hour & 255]];
  const hourly = scramble(salt + hour);
  let infections = 0;
  for (let i = 0; i < count; i++) {
    const person = people[i];
    if (immuneUntil[person] > hour) continue;
    const luck = scramble(hourly ^ person);
    immuneUntil[person] = hour + 480 + (luck & 1023);
    infections++;
    for (let at = network[person + 1], end = network[person + 2]; at < end; at++) {
      const dice = scramble(luck + at);
      if ((dice & 255) < 64) expose(network[at], (hour + LATENCY + ((dice >>> 8) & 127)) & 255);
    }
  }
  counts[hour & 255] = 0;
  return infections;
}

for (let person = 0; person < network[0]; person += 1000) expose(person, 0);
const daily = new Array<number>(Number(days)).fill(0);
for (let hour = 0; hour < 24 * daily.length; hour++) daily[Math.floor(hour / 24)] += infectionsIn(hour);
console.log(report(daily));
