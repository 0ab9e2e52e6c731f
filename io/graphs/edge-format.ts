import type { EdgeGrammar } from '../scanner/edge-scanner.js';
import type { Line, LineRules } from '../text/text-file.js';
import type { Findings, Warn } from './findings.js';

/** Where a format puts its edges. */
export interface EdgeSink {
  keyOf(name: string): number;
  nameOf(key: number): string;
  add(from: number, to: number, weight: number, isUndirected: boolean): void;
}

/** For a format in which a line's place says what it is about. It counts the lines that have a place, from 1. */
export interface LineOrdinals {
  /** Whether a blank line has one. A comment never does. */
  readonly countsBlanks: boolean;
  isComment(line: Line): boolean;
}

/** A file whose head has been read. Any rank can read any of its later lines by this. */
export interface EdgeFormat {
  /** For messages, such as "a matrix". */
  readonly kind: string;
  /** The number of the head's last line. */
  readonly headLines: number;
  /** How many vertices there are, if the file says so and calls them by their numbers from 1. The key of one is its number minus 1. */
  readonly vertices: number | undefined;
  /** Whether all edges go both ways. */
  readonly isUndirected: boolean;
  /** The lines that a kernel may take in place of `read`. Each counts as one of the `edges` in the findings. */
  readonly grammar: EdgeGrammar | undefined;
  readonly ordinals?: LineOrdinals;
  /** How its lines are decoded. */
  rulesFor?(findings: Findings): LineRules;
  /** Takes what edges the head has. */
  readHead?(findings: Findings, sink: EdgeSink): void;
  /** @param placeOf With `places`, it gives a line's. It must be asked for each line in turn. */
  read(
    lines: Iterable<Line>,
    findings: Findings,
    sink: EdgeSink,
    ordinalOf: (line: Line) => number | undefined,
  ): void;
  /** Is shown the ends that the kernel has found, and may change them. */
  afterScan?(ends: Int32Array, findings: Findings, sink: EdgeSink): void;
  /** Is given the findings of the whole file. It throws the first fault, and warns of what is doubtful before that. */
  conclude(findings: Findings, warn: Warn): void;
  /** Is called when the graph has been built. */
  checkBuilt?(vertices: number, findings: Findings, warn: Warn): void;
}
