import { existsSync } from 'node:fs';
import { randomAt } from '../../dist/tools/command/random.js';
import { writeTextFile } from '../../dist/io/text/write-file.js';
import { buildFile } from './processes.js';

export interface Input {
  readonly path: string;
  readonly make: () => void;
}

/** A file in build/ that is made on first use, and is the same every time. */
export function input(name: string, lines: (below: (limit: number) => number) => Iterable<string>): Input {
  const path = buildFile(name);
  let drawn = 0;
  const make = (): void => {
    if (existsSync(path)) return;
    writeTextFile(
      path,
      lines((limit) => Math.floor(limit * randomAt(1, drawn++))),
    );
  };
  return { path, make };
}
