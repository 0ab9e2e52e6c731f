import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { basename } from 'node:path';
import { pathOf } from './contenders.js';

/** Compiles a C file. Gives the program's path, or `undefined` if the compiler or a library is missing. */
export function compileC(source: string, flags: string[] = [], compiler = 'cc'): string | undefined {
  const folder = pathOf('../../build/');
  const program = folder + basename(source, '.c');
  mkdirSync(folder, { recursive: true });
  return spawnSync(compiler, ['-O2', source, '-o', program, ...flags]).status === 0 ? program : undefined;
}

const DATA = process.env.MULTIPOL_DATA ?? pathOf('../../../shared/data');

/** A public input, which is not part of the project. */
export const dataFile = (name: string): string => `${DATA}/${name}`;
export const missingData = (): string | undefined =>
  existsSync(DATA) ? undefined : 'MULTIPOL_DATA is not set';
