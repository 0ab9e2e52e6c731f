import { createHash, randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { cacheFolder } from '../../../lib/installation/cache-folder.js';

/** Part of every key. It must change when a sweep is read in another way. */
const FORMAT = 2;
const DIGEST_BYTES = 32;

export interface Measured {
  readonly table: Float32Array;
  /** The parameters of the model that ngspice does not know. */
  readonly ignored: string[];
}

const digestOf = (data: string | Buffer): Buffer => createHash('sha256').update(data).digest();

/** A sweep's result on disk: a digest, and what it is of. A file that is damaged or cannot be written only costs a sweep. */
export class CachedSweep {
  private readonly folder = join(cacheFolder(), 'transistors');
  private readonly path: string;

  /** @param key All that the result depends on. */
  constructor(key: string) {
    this.path = join(this.folder, digestOf(`${FORMAT}\n${key}`).toString('hex'));
  }

  read(): Measured | undefined {
    try {
      const bytes = readFileSync(this.path);
      const body = bytes.subarray(DIGEST_BYTES);
      if (!digestOf(body).equals(bytes.subarray(0, DIGEST_BYTES))) return undefined;
      const { table, ignored } = deserialize(body) as Measured;
      return { table: table.slice(), ignored };
    } catch {
      return undefined;
    }
  }

  write(measured: Measured): void {
    const [body, draft] = [serialize(measured), `${this.path}.${randomUUID()}`];
    try {
      mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      try {
        writeFileSync(draft, Buffer.concat([digestOf(body), body]));
        renameSync(draft, this.path);
      } finally {
        rmSync(draft, { force: true });
      }
    } catch {
      return;
    }
  }
}
