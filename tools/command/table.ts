import { createRequire } from 'node:module';
import type Table from 'cli-table3';

/** A whole number with its thousands set apart. `toLocaleString` would first load its locale, which takes a tenth of a short run. */
export const grouped = (value: number | bigint): string =>
  String(value).replace(/(?<=^-?\d+)(?=(\d{3})+(\.|$))/g, ',');

/** "1 rank", "2,000 ranks". */
export function counted(count: number | bigint, one: string, many = `${one}s`): string {
  return `${grouped(count)} ${Number(count) === 1 ? one : many}`;
}

/** Lays out rows under a header. The first `textColumns` are aligned left, and the rest right. */
export function table(head: string[], rows: (string | number)[][], textColumns = 0): string {
  // Only a command that prints a table pays for loading this.
  const Layout = createRequire(import.meta.url)('cli-table3') as typeof Table;
  const layout = new Layout({
    head,
    colAligns: head.map((_, column) => (column < textColumns ? 'left' : 'right')),
    style: { head: [], border: [], compact: true },
  });
  for (const row of rows) layout.push(row);
  return layout.toString();
}
