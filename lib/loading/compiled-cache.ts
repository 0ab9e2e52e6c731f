import { mkdtempSync, readFileSync, realpathSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { hashText } from '../codecs/hash-text.js';
import { folderForCode, isPrivate } from '../installation/cache-folder.js';
import { packageFile } from '../installation/package-file.js';
import { type Fingerprint, stampOf, stillHolds } from './fingerprint.js';
import { FORMAT, LIST, prune } from './pruning.js';
import type { Translation } from './translate.js';
import { describeTsconfig, tsconfigOf } from './tsconfig.js';

/**
 * A translation that is older than this many milliseconds is made again. One twice as old is removed, so none goes
 * while in use.
 */
const LIFETIME = 7 * 24 * 3600 * 1000;
const DRAFT = 'entry';

interface CacheEntry extends Fingerprint {
  readonly format: typeof FORMAT;
  /** Everything else that a translation depends on. */
  readonly circumstances: string;
  readonly written: number;
  /** The URL of the first translation. There is none if the program needs loader hooks. */
  readonly compiled?: string | undefined;
  /** What the numbers in an instrumented translation stand for. */
  readonly sites?: string[] | undefined;
}

/** One program's place in the cache. Files there are never changed, only added or replaced whole, so any number of processes may share it. */
export class CompiledCache {
  readonly file: string;
  private readonly folder = folderForCode('programs');
  private readonly path: string;
  private readonly circumstances: string;

  /**
   * Throws if the folder cannot be made, or if another user could put code in it.
   * @param variant Tells translations of one program apart, so that they do not replace each other.
   */
  constructor(file: string, variant = '') {
    this.file = realpathSync.native(file);
    // A collision costs only a compilation, since an entry names its program.
    this.path = join(this.folder, `multipol-${(hashText(this.file + variant) >>> 0).toString(16)}.json`);
    const compiler = stampOf(packageFile('dist/lib/loading/translate.js'));
    this.circumstances = [
      this.file,
      variant,
      process.version,
      compiler,
      describeTsconfig(tsconfigOf(file)),
    ].join('\n');
  }

  read(): Pick<CacheEntry, 'compiled' | 'sites'> | undefined {
    try {
      const entry = JSON.parse(readFileSync(this.path, 'utf8')) as CacheEntry;
      const isFresh = entry.circumstances === this.circumstances && Date.now() - entry.written < LIFETIME;
      return isFresh && isPrivate(statSync(this.path)) && stillHolds(entry) ? entry : undefined;
    } catch {
      return undefined;
    }
  }

  /** Stores the translations, and gives the URL of the first translation. */
  write({ texts, stamps }: Fingerprint, translations: Translation[], sites?: string[]): string | undefined {
    prune(this.folder, 2 * LIFETIME);
    const folder = mkdtempSync(this.path.replace(/\.json$/, '-'));
    const files = [DRAFT, ...translations.map(({ name }) => name)];
    writeFileSync(join(folder, LIST), JSON.stringify({ format: FORMAT, files }));
    const paths = translations.map(({ name }) => join(folder, name));
    const own: Fingerprint['stamps'] = {};
    translations.forEach(({ code }, i) => {
      writeFileSync(paths[i], code);
      own[paths[i]] = stampOf(paths[i]);
    });
    const compiled = paths.length > 0 ? pathToFileURL(paths[0]).href : undefined;
    const { circumstances } = this;
    const entry: CacheEntry = {
      format: FORMAT,
      circumstances,
      written: Date.now(),
      compiled,
      sites,
      texts,
      stamps: { ...stamps, ...own },
    };
    // Nothing is synced, since an entry that a power cut has damaged, or whose translations it has, does not hold.
    writeFileSync(join(folder, DRAFT), JSON.stringify(entry), { mode: 0o600 });
    renameSync(join(folder, DRAFT), this.path);
    return compiled;
  }
}
