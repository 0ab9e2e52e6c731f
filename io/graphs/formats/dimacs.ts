// The formats of the DIMACS challenges, and that of the PACE challenges, which derives from them.
import { firstOf, type Line, MAX_TITLE_LINES, quote, type TextFile, words } from '../../text/text-file.js';
import type { EdgeFormat } from '../edge-format.js';
import type { Warn } from '../findings.js';
import type { FileOptions } from '../options.js';
import { announcedSize, checkWeight } from './checks.js';

const MAX_OPENING_LINES = 10_000;
const COMMENT = /^\s*[c#%]/i;
const EDGE = /^\s*[ae]\s+\d+\s+\d+(\s|$)/i;

interface Problem {
  /** What the line of an edge starts with: `a` for a directed one, and `e` or nothing for an undirected one. */
  readonly letter: 'a' | 'e' | '';
  /** What follows the two ends. The last is the weight, which only an undirected edge may lack. */
  readonly values: readonly string[];
}

const PROBLEMS = new Map<string, Problem>([
  ['sp', { letter: 'a', values: ['weight'] }],
  ['asn', { letter: 'a', values: ['cost'] }],
  ['max', { letter: 'a', values: ['capacity'] }],
  ['min', { letter: 'a', values: ['lower bound', 'capacity', 'cost'] }],
  ...['edge', 'edges', 'col', 'clq'].map((name) => [name, { letter: 'e', values: ['weight'] }] as const),
  ...['tw', 'td', 'tdp', 'tww', 'ds', 'cep'].map((name) => [name, { letter: '', values: [] }] as const),
]);
const PROBLEM = /^\s*p\s+[a-z]+(\s+[a-z]+){0,4}(\s+\d+)+$/i;
/** The DIMACS and PACE problems that are not graphs. */
const OTHERS = /^(aux|w?cnf|sat[ex]*|geom|hs|ocr)$/;

/** Finds the `p` line, which names the problem and its size. */
export function problemLine(file: TextFile): Line | undefined {
  let [count, titles] = [0, 0];
  for (const line of file.lines()) {
    if (PROBLEM.test(line.text.slice(0, 200))) {
      const name = words(line)[1].toLowerCase();
      // A line with an unknown problem may be an edge from a vertex named p, so the lines below it decide.
      const isDimacs = PROBLEMS.has(name) || OTHERS.test(name) || hasLetteredEdges(file, line.number);
      return isDimacs ? line : undefined;
    }
    if (++count > MAX_OPENING_LINES || EDGE.test(line.text)) break;
    if (!COMMENT.test(line.text) && ++titles > MAX_TITLE_LINES) break;
  }
  return undefined;
}

/** Whether all the first rows below a line are like those of DIMACS. */
export function hasLetteredEdges(file: TextFile, below = 0): boolean {
  const rows = firstOf(100, file.lines()).filter(({ number, text }) => number > below && !COMMENT.test(text));
  return rows.length > 0 && rows.every(({ text }) => EDGE.test(text));
}

export function dimacsFormat(file: TextFile, options: FileOptions, warn: Warn): EdgeFormat {
  const isWeighted = options.weight !== false;
  const head =
    problemLine(file) ?? file.fail(undefined, 'DIMACS needs a line such as "p sp 4 3" before its edges');
  const [, name, ...sizes] = words({ text: head.text.toLowerCase() });
  const { letter, values } =
    PROBLEMS.get(name) ??
    file.fail(head, `the DIMACS problem ${quote(name)} is not read, only sp, edge, col, max, min and asn`);
  if (sizes.length > 2) file.fail(head, 'expected only the numbers of vertices and of edges');
  const { vertices, edges } = announcedSize(file, head, sizes);
  if (isWeighted && name === 'max')
    warn(
      file.warning(
        head,
        `the capacities are taken as the weights: give ${options.optionNames.noWeight} for the weight 1`,
      ),
    );
  const from = letter === '' ? 0 : 1;
  const most = from + 2 + values.length;
  const least = letter === 'a' ? most : from + 2;

  /** Gives the fields of a line, if it is that of an edge. */
  const fieldsOf = (line: Line): string[] | undefined => {
    if (COMMENT.test(line.text)) return undefined;
    const fields = words(line);
    if (fields[0] !== letter && letter !== '' && fields[0].toLowerCase() !== letter) {
      // A vertex's supply, colour or place, and a generator's parameters, change no path.
      if (/^[ndvx]$/i.test(fields[0])) return undefined;
      file.fail(line, `a line of the problem ${name} starts with ${letter}, n or c, not ${quote(fields[0])}`);
    }
    if (fields.length < least || fields.length > most)
      file.fail(line, `expected ${fields.length < least ? least : most} fields, but found ${fields.length}`);
    return fields;
  };
  // Only the first edge says whether they have weights.
  let width = least === most ? least : 0;
  for (const line of width === 0 ? file.lines() : [])
    if (line.number > head.number && (width = fieldsOf(line)?.length ?? 0) > 0) break;
  const hasWeight = isWeighted && width > from + 2;
  const roles = Array.from({ length: Math.max(width, least) }, (_, at) =>
    at < from + 2
      ? (['letter', 'from', 'to'] as const)[at + 1 - from]
      : hasWeight && at === width - 1
        ? 'weight'
        : 'ignored',
  );

  return {
    kind: 'DIMACS',
    headLines: head.number,
    vertices,
    isUndirected: letter !== 'a',
    grammar: {
      delimiter: ' ',
      fields: roles,
      letter,
      vertices: [1, vertices],
      weights: [options.leastWeight, Infinity],
    },
    read(lines, findings, sink) {
      for (const line of lines) {
        const fields = fieldsOf(line);
        if (fields === undefined) continue;
        if (isWeighted && fields.length !== width) file.fail(line, 'only some of the edges have a weight');
        sink.add(
          file.integer(line, fields[from], 'a vertex', 1, vertices) - 1,
          file.integer(line, fields[from + 1], 'a vertex', 1, vertices) - 1,
          hasWeight ? checkWeight(file, line, file.number(line, fields[most - 1], 'the weight'), options) : 1,
          false,
        );
        findings.count('edges');
      }
    },
    conclude(findings) {
      findings.throwIfFailed(file);
      const { edges: count = 0 } = findings.counts;
      if (count === edges) return;
      const cause = `${edges} edges are announced, but there are ${count}`;
      // Published colouring problems disagree on whether an edge counts once or twice.
      if (letter === 'e' && (2 * count === edges || count === 2 * edges)) warn(file.warning(head, cause));
      else file.fail(head, cause);
    },
  };
}
