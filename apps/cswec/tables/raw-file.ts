import { closeSync, existsSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';

const DATA_MARK = 'Binary:\n';
/** More than the header of a sweep takes. */
const HEADER_BYTES = 4096;

/** The names of the columns, of which the first is the time, and the offset of the first row. */
function headerOf(bytes: Buffer): { names: string[]; start: number } | undefined {
  const mark = bytes.indexOf(DATA_MARK);
  const text = bytes.toString('latin1', 0, Math.max(0, mark));
  const names = [...text.matchAll(/^\t\d+\t(\S+)/gm)].map(([, name]) => name);
  return names.length === 0 ? undefined : { names, start: mark + DATA_MARK.length };
}

/** The binary file to which ngspice adds a row for each point of a transient analysis. */
export class RawFile {
  constructor(private readonly path: string) {}

  /** How many points have been written so far, and the time of the last. */
  progress(): { points: number; time: number } {
    const none = { points: 0, time: 0 };
    if (!existsSync(this.path)) return none;
    const file = openSync(this.path, 'r');
    try {
      const bytes = Buffer.alloc(HEADER_BYTES);
      readSync(file, bytes, 0, HEADER_BYTES, 0);
      const header = headerOf(bytes);
      if (header === undefined) return none;
      const row = 8 * header.names.length;
      const points = Math.floor((fstatSync(file).size - header.start) / row);
      if (points === 0) return none;
      readSync(file, bytes, 0, 8, header.start + (points - 1) * row);
      return { points, time: bytes.readDoubleLE(0) };
    } finally {
      closeSync(file);
    }
  }

  /** Each column by its name, which for a current is that of its source. Gives undefined if ngspice wrote none. */
  vectors(): Map<string, Float64Array> | undefined {
    const bytes = existsSync(this.path) ? readFileSync(this.path) : Buffer.alloc(0);
    const header = headerOf(bytes);
    if (header === undefined) return undefined;
    const { names, start } = header;
    const length = Math.floor((bytes.length - start) / (8 * names.length));
    return new Map(
      names.map((name, column) => [
        name.replace(/^i\((.*)\)$|#branch$/, '$1'),
        Float64Array.from({ length }, (_, row) =>
          bytes.readDoubleLE(start + 8 * (row * names.length + column)),
        ),
      ]),
    );
  }
}
