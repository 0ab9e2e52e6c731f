import type { Origin } from '../../explaining/explanation.js';
import type { PageNode } from './dom.js';
import type { Page, Spent } from './page.js';

/** The tables for a stretch of the run, with their headings. */
export function drawTables(
  { browser: { document }, data, duration, percent }: Page,
  work: Spent,
  path: Spent,
): PageNode[] {
  const element = (name: string, kind: string, ...children: (PageNode | string)[]): PageNode => {
    const node = document.createElement(name);
    node.setAttribute('class', kind);
    node.append(...children);
    return node;
  };
  const row = (name: string, cells: string[]): PageNode =>
    element('tr', '', ...cells.map((cell, i) => element(name, i < 2 ? 'text' : 'number', cell)));

  /** @param labelsOf The rows to which a stack counts, each as a name and a place. */
  const table = (title: string, spent: Spent, labelsOf: (stack: number[]) => string[][]): PageNode[] => {
    const [whole, sums] = [spent.reduce((sum, [, seconds]) => sum + seconds, 0), new Map<string, number>()];
    for (const [stack, seconds] of spent)
      for (const key of labelsOf(stack).map((label) => JSON.stringify(label)))
        sums.set(key, (sums.get(key) ?? 0) + seconds);
    const rows = [...sums]
      .filter(([, seconds]) => seconds >= 0.01 * whole)
      .sort((a, b) => b[1] - a[1])
      .slice(0, 10)
      .map(([key, seconds]) =>
        row('td', [...(JSON.parse(key) as string[]), duration(seconds), percent(seconds / whole)]),
      );
    return rows.length === 0
      ? []
      : [element('h2', '', title), element('table', '', row('th', ['', '', 'time', 'share']), ...rows)];
  };
  const labels = (stack: number[], wanted?: Origin): string[][] =>
    stack
      .map((step) => data.steps[step])
      .flatMap(({ name, kind, place }) => (kind === (wanted ?? kind) ? [[name, place]] : []));

  return [
    ...table('Time in this stretch, summed over the ranks', work, (stack) => [
      [data.originNames[data.steps[stack[stack.length - 1]].kind], ''],
    ]),
    ...table('The critical path in this stretch', path, (stack) => labels(stack.slice(-1))),
    ...table("The program's functions, with their callees", work, (stack) => labels(stack, 'program')),
    ...table('Waits', work, (stack) => labels(stack.slice(-1), 'idle')),
    ...table("The library's time", work, (stack) => labels(stack.slice(-1), 'library')),
  ];
}
