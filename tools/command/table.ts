import Table from 'cli-table3';

/** A whole number with its thousands set apart. */
export const grouped = (value: number | bigint): string => value.toLocaleString('en-US');

/** "1 rank", "2,000 ranks". */
export function counted(count: number | bigint, one: string, many = `${one}s`): string {
  return `${grouped(count)} ${Number(count) === 1 ? one : many}`;
}

/** Lays out rows under a header. The first `textColumns` are aligned left, and the rest right. */
export function table(head: string[], rows: (string | number)[][], textColumns = 0): string {
  const layout = new Table({
    head,
    colAligns: head.map((_, column) => (column < textColumns ? 'left' : 'right')),
    style: { head: [], border: [], compact: true },
  });
  for (const row of rows) layout.push(row);
  return layout.toString();
}
