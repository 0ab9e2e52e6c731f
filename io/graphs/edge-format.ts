import type { EdgeGrammar } from '../scanner/edge-scanner.js';
import type { Line, LineRules } from '../text/text-file.js';
import type { Findings, Warn } from './findings.js';

/** Where a format puts its edges. */
export interface EdgeSink {
  keyOf(name: string): number;
  nameOf(key: number): string;
  add(from: number, to: number, weight: number, isUndirected: boolean): void;
}

/**
 * For METIS and dense matrices, in which a line's position says which vertex or entry it has. A line's ordinal is that position,
 * from 1.
 */
export interface LineOrdinals {
  /** Whether a blank line has an ordinal. A comment never does. */
  readonly countsBlanks: boolean;
  isComment(line: Line): boolean;
}

/** A file whose head has been read. With this, any rank can read any of the later lines. */
export interface EdgeFormat {
  /** What messages call the format, such as "a matrix". */
  readonly kind: string;
  /** The number of the head's last line. */
  readonly headLines: number;
  /** How many vertices there are, if the file says so and calls them by their numbers from 1. A vertex's key is then its number minus 1. */
  readonly vertices: number | undefined;
  /** Whether all edges go both ways. */
  readonly isUndirected: boolean;
  /** The lines that a kernel may take in place of `read`. Each counts as one of the `edges` in the findings. */
  readonly grammar: EdgeGrammar | undefined;
  readonly ordinals?: LineOrdinals;
  /** Gives the rules for comments and encodings in the file's lines. */
  rulesFor?(findings: Findings): LineRules;
  /** Adds the edges that are in the head. */
  readHead?(findings: Findings, sink: EdgeSink): void;
  /**
   * Reads some consecutive lines of the body.
   * @param ordinalOf Gives a line's ordinal, if the format has `ordinals`. It must be called for each line in turn.
   */
  read(
    lines: Iterable<Line>,
    findings: Findings,
    sink: EdgeSink,
    ordinalOf: (line: Line) => number | undefined,
  ): void;
  /** Inspects the ends that the kernel has found, and may change them. */
  afterScan?(ends: Int32Array, findings: Findings, sink: EdgeSink): void;
  /** Checks the findings of the whole file. It throws the first fault, after warning of anything suspect in the lines before that. */
  conclude(findings: Findings, warn: Warn): void;
  /** Makes the checks that need the built graph. */
  checkBuilt?(vertices: number, findings: Findings, warn: Warn): void;
}
