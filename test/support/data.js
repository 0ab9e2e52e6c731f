import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './commands.js';

/** Public inputs with known answers, which belong to others and are not part of the project. */
const folder = process.env.MULTIPOL_DATA ?? join(root, '../shared/data');

export const hasData = existsSync(folder);
export const dataFile = (...parts) => join(folder, ...parts);
