// Groups a click log by user, joins it to their accounts, and writes each user's sessions, with the best customer first.
//
//   multipol run examples/sessions.ts FOLDER sessions.csv
import { codec, HashTable, Multimap, type Rank, sort } from 'multipol';
import { readColumns, writeCsv } from 'multipol/io';
import { eventsOf, summarise, type Summary, summary, visit } from './sessions/funnel.js';

const { f64, string, struct, u32 } = codec;

export default async function main(rank: Rank, [folder, output]: string[]): Promise<void> {
  if (output === undefined) throw new Error('Usage: sessions.ts FOLDER OUTPUT');
  const accounts = new HashTable(rank, { key: string, value: struct({ country: string, plan: string }) });
  const clicks = new Multimap(rank, { key: string, value: visit });

  await readColumns(rank, `${folder}/users.csv`, (columns) => accounts.insertMany(columns.user, columns), {
    codec: struct({ user: string, country: string, plan: string }),
  });
  await readColumns(
    rank,
    `${folder}/clicks.csv`,
    ({ user, time, url, dwell, cents }) => clicks.addMany(user, { event: eventsOf(time, url), dwell, cents }),
    { codec: struct({ user: string, time: f64, url: string, dwell: u32, cents: u32 }) },
  );
  await rank.sync();

  // A key has the same owner in both structures, so the join needs no messages.
  function* rows(): Generator<Summary> {
    for (const [user, visits] of clicks.localGroups()) yield summarise(user, accounts.getLocal(user), visits);
    clicks.dispose();
  }
  const sorted = await sort(rank, rows(), summary, { by: ({ cents, user }) => [-cents, user] });
  await writeCsv(rank, output, sorted, { codec: summary });
}
