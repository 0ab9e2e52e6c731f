import { homedir } from 'node:os';
import { join } from 'node:path';

/** Where things that take long to make are kept between runs. It may not exist yet. */
export function cacheFolder(): string {
  const { MULTIPOL_CACHE, XDG_CACHE_HOME } = process.env;
  return MULTIPOL_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'multipol');
}
