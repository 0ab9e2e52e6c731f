// Groups a click log by user, and writes each user's sessions and how far they got, with the best customer first.
//
//   multipol run examples/sessions.ts FOLDER sessions.csv
import { codec, HashTable, Multimap, type Rank, sort, type ValueOf } from 'multipol';
import { readColumns, writeCsv } from 'multipol/io';
import { eventsOf, funnel, funnelOf } from './sessions/funnel.js';

const { f64, optional, string, struct, u32 } = codec;

const click = struct({ user: string, time: f64, url: string, dwell: u32, cents: u32 });
const account = struct({ user: string, country: string, plan: string });
const profile = { country: optional(string), plan: optional(string) };
const summary = struct({ user: string, ...profile, clicks: u32, dwell: f64, cents: f64, ...funnel });

function sum(numbers: ArrayLike<number>, total = 0): number {
  for (let i = 0; i < numbers.length; i++) total += numbers[i];
  return total;
}

export default async function main(rank: Rank, [folder, output]: string[]): Promise<void> {
  if (output === undefined) throw new Error('Usage: sessions.ts FOLDER OUTPUT');
  const users = new HashTable(rank, { key: string, value: struct({ country: string, plan: string }) });
  const clicks = new Multimap(rank, { key: string, value: struct({ event: f64, dwell: u32, cents: u32 }) });

  await readColumns(rank, `${folder}/users.csv`, (all) => users.insertMany(all.user, all), {
    codec: account,
  });
  await readColumns(
    rank,
    `${folder}/clicks.csv`,
    (all) => clicks.addMany(all.user, { ...all, event: eventsOf(all) }),
    { codec: click },
  );
  await rank.sync();

  const rows: ValueOf<typeof summary>[] = [];
  await rank.forEach(clicks.localGroups(), ([user, { event, dwell, cents }]) => {
    const { country, plan } = users.getLocal(user) ?? {};
    rows.push({
      user,
      country,
      plan,
      clicks: event.length,
      dwell: sum(dwell),
      cents: sum(cents),
      ...funnelOf(event.sort()),
    });
  });
  const sorted = await sort(rank, rows, summary, { by: ({ cents, user }) => [-cents, user] });
  await writeCsv(rank, output, sorted, { codec: summary });
}
