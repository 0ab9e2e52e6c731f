import { copyBytes } from '../../lib/codecs/cursors.js';
import * as at from './edge-layout.js';
import { PADDING } from './layout.js';
import { ScannerMemory } from './memory.js';

const ROLES = { from: at.FROM, to: at.TO, weight: at.WEIGHT, letter: at.LETTER, ignored: at.IGNORED };

/** The form of the plain lines in a graph's file, which the kernel can take without the format's help. */
export interface EdgeGrammar {
  /** One ASCII character. A space stands for any run of spaces and tabs. */
  readonly delimiter: string;
  readonly fields: readonly (keyof typeof ROLES)[];
  /** The range of the whole numbers that are vertices. An end's key is its number minus the least. */
  readonly vertices: readonly [least: number, most: number];
  /** A vertex may also be any text of ASCII. */
  readonly hasNames?: boolean;
  readonly weights: readonly [least: number, most: number];
  /** A point in a weight may mark thousands, so such a weight is left to the format. */
  readonly isPointAmbiguous?: boolean;
  readonly letter?: string;
  /** A line that starts with this text is left to the format, since it may repeat the header. */
  readonly header?: string | undefined;
}

/** The edges of some lines. The arrays are valid until the next scan. */
interface Scanned {
  readonly ends: Int32Array;
  readonly weights: Float64Array;
  /** For each end that is a text and has no key yet, its index among the ends, and where it starts and ends in `bytes`. */
  readonly texts: Int32Array;
  readonly bytes: Uint8Array;
  /** The offset after those lines, and whether the line there does not match the grammar. */
  readonly next: number;
  readonly isStuck: boolean;
}

export const canScan = ({ fields }: EdgeGrammar): boolean => fields.length <= at.MAX_WIDTH;

function classOf(byte: number, delimiter: string): number {
  const character = String.fromCharCode(byte);
  if (delimiter === ' ' && /[ \t]/.test(character)) return at.SEPARATOR | at.PADDING | at.ENDING;
  if (character === delimiter) return at.SEPARATOR | at.ENDING;
  if (character === ' ') return at.TEXT | at.PADDING;
  return /[\r\n]/.test(character) ? at.ENDING : /[!#-~]/.test(character) ? at.TEXT : 0;
}

/** Turns lines into the keys of edges' ends and their weights, up to the first line that does not match a grammar. */
export class EdgeScanner {
  private readonly memory: ScannerMemory;
  /** The most bytes that can be loaded. */
  readonly capacity: number;
  private end = 0;

  constructor(grammar: EdgeGrammar) {
    const { delimiter, fields, vertices, weights, letter = '\0' } = grammar;
    const { bytes, words } = (this.memory = ScannerMemory.take(0));
    const header = Buffer.from(grammar.header?.trimStart() ?? '').subarray(0, at.MAX_HEADER);
    this.capacity = bytes.length - at.INPUT - at.MAX_HEADER - PADDING;
    new Float64Array(bytes.buffer, at.LEAST_WEIGHT).set(weights);
    words[at.WIDTH >> 2] = fields.length;
    words[at.LEAST >> 2] = vertices[0];
    words[at.RANGE >> 2] = vertices[1] - vertices[0] + 1;
    words[at.HAS_NAMES >> 2] = Number(grammar.hasNames === true);
    words[at.FIRST_LETTER >> 2] = letter.charCodeAt(0);
    words[at.DECIMAL >> 2] = grammar.isPointAmbiguous ? 0 : '.'.charCodeAt(0);
    words[at.HEADER_LENGTH >> 2] = header.length;
    bytes.set(header, at.HEADER);
    bytes.set(
      fields.map((field) => ROLES[field]),
      at.ROLES,
    );
    for (let byte = 0; byte < 256; byte++) bytes[at.CLASSES + byte] = classOf(byte, delimiter);
  }

  /** Copies in whole lines. A line that lacks its line feed is never scanned. */
  load(lines: Buffer): void {
    copyBytes(lines, this.memory.bytes, at.INPUT);
    this.memory.bytes[(this.end = at.INPUT + lines.length)] = 0;
  }

  /** Scans some lines from an offset on. */
  scan(offset: number): Scanned {
    const { kernels, bytes, words } = this.memory;
    words[at.TEXTS_END >> 2] = at.TEXTS;
    const next = kernels.scanEdges(at.INPUT + offset, this.end);
    const count = words[at.COUNT >> 2];
    let textsEnd = words[at.TEXTS_END >> 2];
    while (textsEnd > at.TEXTS && words[(textsEnd - at.TEXT_BYTES) >> 2] >= 2 * count)
      textsEnd -= at.TEXT_BYTES;
    return {
      ends: new Int32Array(bytes.buffer, at.ENDS, 2 * count),
      weights: new Float64Array(bytes.buffer, at.WEIGHTS, count),
      bytes,
      texts: words.subarray(at.TEXTS >> 2, textsEnd >> 2),
      next: next - at.INPUT,
      isStuck: count < at.MAX_EDGES && next < this.end,
    };
  }

  release(): void {
    this.memory.release();
  }
}
