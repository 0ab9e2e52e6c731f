import { nameRanks } from '../errors/rank-names.js';
import { describeWait, type Threads, type Wait } from '../threads/threads.js';

const MAX_LINES = 12;

function groupBy<T>(items: T[], keyOf: (item: T) => string): Map<string, number[]> {
  const groups = new Map<string, number[]>();
  items.forEach((item, index) => {
    const key = keyOf(item);
    if (groups.get(key)?.push(index) === undefined) groups.set(key, [index]);
  });
  return groups;
}

function shorten(lines: string[], indent: string): string[] {
  if (lines.length <= MAX_LINES) return lines;
  return [...lines.slice(0, MAX_LINES), `${indent}and ${lines.length - MAX_LINES} more`];
}

/** Describes what this rank waits for, in a line for each wait. */
export function describeWaits(threads: Threads, heldMessages: string[], heldFibers: number): string[] {
  const subject = ({ name }: { name: string }): string => (name === 'main' ? name : `thread ${name}`);
  const waiter = ({ thread, isMains }: Wait): string =>
    thread === threads.main && !isMains ? 'main or a handler' : subject(thread);
  const lines = [
    ...(threads.live.has(threads.main) ? [] : ['main has returned']),
    ...[...threads.obstacles].flatMap((explain) => explain()),
    ...heldMessages,
    ...(heldFibers > 0 ? [`a scheduler holds back ${heldFibers} enabled fiber(s)`] : []),
    ...threads.waits
      .toSorted((a, b) => Number(b.thread === threads.main) - Number(a.thread === threads.main))
      .map((wait) => `${waiter(wait)} waits for ${describeWait(wait)}`),
    ...threads
      .outside()
      .map((thread) => `${subject(thread)} waits for another thread or a promise of its own`),
  ];
  const counted = [...groupBy(lines, (line) => line)].map(
    ([line, { length }]) => line + (length > 1 ? ` (${length} times)` : ''),
  );
  return shorten(counted, '');
}

/** Puts ranks that wait for the same things together, so that the odd one out shows among a thousand. */
export function formatDeadlock(waits: string[][]): string {
  const groups = groupBy(waits, (lines) => lines.map((line) => `\n    ${line}`).join(''));
  const parts = [...groups].map(([lines, ranks]) => `  ${nameRanks(ranks)}:${lines}`);
  return ['no rank can ever run again', ...shorten(parts, '  ')].join('\n');
}
