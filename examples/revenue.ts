// Joins orders to their customers, adds up the revenue for each country and product, and writes it with the highest first. Only the orders
// are many, so each rank gets all customers and adds up its own orders. sessions.ts is a join of two sides that are both large.
//
//   multipol run examples/revenue.ts customers.jsonl orders.jsonl revenue.jsonl
import { codec, type Columns, type Rank, type ValueOf } from 'multipol';
import { readColumns, writeLines } from 'multipol/io';

const { string, struct, u32 } = codec;

const customer = struct({ id: u32, country: string });
const order = struct({ customer: u32, product: u32, quantity: u32, cents: u32 });

/** Cents, by product. */
type Totals = Map<number, number>;

const add = (totals: Totals, product: number, cents: number): Totals =>
  totals.set(product, (totals.get(product) ?? 0) + cents);

function entryOf<K, V>(map: Map<K, V>, key: K, make: () => V): V {
  return map.get(key) ?? (map.set(key, make()).get(key) as V);
}

export default async function main(rank: Rank, [customers, orders, output]: string[]): Promise<void> {
  if (output === undefined) throw new Error('Usage: revenue.ts CUSTOMERS ORDERS OUTPUT');

  const residents = new Map<string, number[]>();
  const addCustomers = ({ id, country }: Columns<ValueOf<typeof customer>>): void => {
    for (let i = 0; i < id.length; i++) entryOf(residents, country.at(i), () => []).push(id[i]);
  };
  await readColumns(rank, customers, addCustomers, { codec: customer });

  const byCountry = new Map<string, Totals>();
  // Ids are mostly dense, and an array is then faster than a `Map`.
  const byCustomer: (Totals | undefined)[] = [];
  for (const [country, ids] of (await rank.allGather([...residents])).flat()) {
    const totals = entryOf(byCountry, country, (): Totals => new Map());
    ids.forEach((id) => (byCustomer[id] = totals));
  }

  const addOrders = ({ customer, product, quantity, cents }: Columns<ValueOf<typeof order>>): void => {
    for (let i = 0; i < customer.length; i++) {
      // An order of an unknown customer is left out.
      const totals = byCustomer[customer[i]];
      if (totals !== undefined) add(totals, product[i], quantity[i] * cents[i]);
    }
  };
  await readColumns(rank, orders, addOrders, { codec: order });

  const revenue = await rank.allReduce(byCountry, (sums, more) => {
    for (const [country, totals] of sums)
      more.get(country)?.forEach((cents, product) => add(totals, product, cents));
    return sums;
  });
  const rows = [...(rank.id === 0 ? revenue : [])]
    .flatMap(([country, totals]) => Array.from(totals, ([product, cents]) => ({ country, product, cents })))
    .sort((a, b) => b.cents - a.cents || a.product - b.product || (a.country < b.country ? -1 : 1));
  await writeLines(
    rank,
    output,
    rows.map((row) => JSON.stringify(row)),
  );
}
