// The tables that come from a run's samples and pauses.
import { keyOf, ORIGINS } from '../explaining/explanation.js';
import type { Analysis } from './analysis.js';
import { duration, percent, placeText, titleOf } from './format.js';
import type { Section } from './sections.js';

/** Rows with less than this share of the time are left out. */
const NEGLIGIBLE = 0.01;
const MAX_ROWS = 10;

export const ORIGIN_NAMES = {
  program: 'the program',
  library: 'the library',
  gc: 'garbage collection',
  idle: 'idle',
  other: 'Node, V8 and the profiler',
};

const largest = <T>(rows: T[], secondsOf: (row: T) => number, whole: number): T[] =>
  rows.filter((row) => secondsOf(row) >= NEGLIGIBLE * whole).slice(0, MAX_ROWS);

function owedText(blame: number[], seconds: number): string {
  const owed = [...blame.entries()].sort((a, b) => b[1] - a[1]).filter(([, part]) => part >= seconds / 10);
  return (
    owed
      .slice(0, 3)
      .map(([rank, part]) => `rank ${rank} ${percent(part / seconds)}`)
      .join(', ') || 'many'
  );
}

export function explainedSections(analysis: Analysis): Section[] {
  const {
    origins,
    functions = [],
    path = [],
    savings = [],
    waits = [],
    handlers = [],
    overhead = [],
    charges = [],
    elapsed,
  } = analysis;
  if (origins === undefined) return [];
  const { measured } = analysis.seconds;
  const time = (seconds: number, whole = measured): string[] => [duration(seconds), percent(seconds / whole)];
  const saved = new Map(savings.map((saving) => [keyOf(saving), duration(saving.seconds)]));
  const bySeconds = <T extends { seconds: number }>(rows: T[], whole = measured): T[] =>
    largest(rows, ({ seconds }) => seconds, whole);
  return [
    {
      title: 'Time, summed over the ranks',
      head: ['in', 'time', 'share'],
      rows: ORIGINS.map((origin) => [ORIGIN_NAMES[origin], ...time(origins[origin])]),
      textColumns: 1,
    },
    {
      title: 'The critical path, which sets how long the run takes',
      head: ['function or wait', 'at', 'time', 'share', 'halving saves'],
      rows: bySeconds(path, elapsed).map((step) => [
        step.name,
        placeText(step),
        ...time(step.seconds, elapsed),
        saved.get(keyOf(step)) ?? '',
      ]),
      textColumns: 2,
    },
    {
      title: "The program's functions",
      head: ['function', 'at', 'with callees', 'share', 'self'],
      rows: largest(functions, ({ total }) => total, measured).map((one) => [
        one.name,
        placeText(one),
        ...time(one.total),
        duration(one.self),
      ]),
      textColumns: 2,
    },
    {
      title: 'Waits',
      head: ['waiting in', 'at', 'owed to', 'idle', 'share'],
      rows: bySeconds(waits).map((wait) => [
        wait.category,
        placeText(wait),
        owedText(wait.blame, wait.seconds),
        ...time(wait.seconds),
      ]),
      textColumns: 3,
    },
    {
      title: "The library's time",
      head: ['part', 'measured', 'share', 'modelled'],
      rows: largest(overhead, (part) => Math.max(part.measured, part.modelled), measured).map((part) => [
        part.part,
        ...time(part.measured),
        part.modelled > part.margin ? duration(part.modelled) : '',
      ]),
      textColumns: 1,
    },
    {
      title: 'What the library works for',
      head: ['part', 'for', 'called from', 'time', 'share', 'in codecs'],
      rows: bySeconds(charges).map(({ part, subject, caller, seconds, inCodec }) => [
        part,
        titleOf(subject),
        titleOf(caller),
        ...time(seconds),
        inCodec > 0 ? percent(inCodec / seconds) : '',
      ]),
      textColumns: 3,
    },
    {
      title: 'Handlers and threads, with all that they call',
      head: ['category', 'time', 'share'],
      rows: bySeconds(handlers).map(({ category, seconds }) => [category, ...time(seconds)]),
      textColumns: 1,
    },
  ].filter(({ rows }) => rows.length > 0);
}
