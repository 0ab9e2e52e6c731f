// An epidemic in a network of contacts, by events. An event is "this person is exposed at this hour".
//
//   multipol run examples/epidemic.ts NETWORK DAYS SEED
//
// The file has 32-bit integers: the number of people, where in the file each one's contacts start, where the last one's end, and the contacts.
import { openSync, readSync, statSync } from 'node:fs';
import { codec, EventSimulation, type Rank, replicate } from 'multipol';

/** The least time in hours from an infection to an exposure that it causes. */
export const LATENCY = 24;

export function scramble(word: number): number {
  const half = Math.imul(word ^ (word >>> 16), 0x7feb352d);
  const whole = Math.imul(half ^ (half >>> 15), 0x846ca68b);
  return whole ^ (whole >>> 16);
}

export function report(daily: number[]): string {
  const [total, checksum] = [daily.reduce((a, b) => a + b), daily.reduce((a, b) => scramble(a + b)) >>> 0];
  return `${total} infections, at most ${Math.max(...daily)} a day, checksum ${checksum}`;
}

export default async function main(rank: Rank, [file, days, seed]: string[]): Promise<number[]> {
  if (file === undefined || ![days, seed].every((text) => /^\d+$/.test(text)) || Number(days) === 0)
    throw new Error('Usage: epidemic.ts NETWORK DAYS SEED');
  const network = await replicate(rank, Int32Array, Math.ceil(statSync(file).size / 4), (array) =>
    readSync(openSync(file, 'r'), array),
  );
  if (network[network[0] + 1] !== network.length)
    throw new Error(`${file} is not a whole network of contacts`);
  const world = new EventSimulation(rank, { entities: network[0], event: codec.none, lookahead: LATENCY });
  const immuneUntil = new Int32Array(world.localCount);
  const infections = new Float64Array(Number(days));
  const salt = scramble(Number(seed));

  for (let person = 1000 * rank.id; person < world.entities; person += 1000 * rank.size)
    world.schedule(person, 0);
  await world.run(
    (person, hour) => {
      const place = world.localIndex(person);
      if (immuneUntil[place] > hour) return;
      infections[Math.floor(hour / 24)]++;
      const luck = scramble(scramble(salt + hour) ^ person);
      immuneUntil[place] = hour + 480 + (luck & 1023);
      for (let contact = network[1 + person]; contact < network[2 + person]; contact++) {
        const dice = scramble(luck + contact);
        if ((dice & 255) < 64) world.schedule(network[contact], hour + LATENCY + ((dice >>> 8) & 127));
      }
    },
    { until: 24 * infections.length },
  );

  const daily = [...(await rank.allReduce(infections, 'sum'))];
  if (rank.id === 0) console.log(report(daily));
  return daily;
}
