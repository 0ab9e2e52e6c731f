// Sorts a read's paths into plain files, which are cut among the ranks, and streams, which one rank must read.
import { statSync } from 'node:fs';
import type { DistributedObject } from '../../lib/index.js';
import { InputError } from '../text/input-error.js';
import { TextFile } from '../text/text-file.js';
import { type OpenedInput, openInput } from './open-input.js';
import { type FileIdentity, PlainFile } from './plain-file.js';
import type { RecordFormat } from './record-format.js';
import { STDIN, type StreamInput } from './stream.js';

/** A range of bytes in a plain file. It starts where a record does, and ends where another starts or the file ends. */
export interface FileRange<Head> extends FileIdentity {
  readonly head: Head;
  readonly start: number;
  readonly end: number;
}

export interface Inputs<Head> {
  /** For each plain file, the range of all its records. */
  readonly files: FileRange<Head>[];
  readonly streams: StreamInput<Head>[];
}

function inspectFiles<Head>(
  paths: readonly string[],
  format: RecordFormat<Head>,
  ranks: number,
): Inputs<Head> {
  const inputs: Inputs<Head> = { files: [], streams: [] };
  for (const path of paths) {
    const file = new TextFile(path);
    const stats = path === STDIN ? undefined : file.attempt(() => statSync(path));
    if (stats?.isDirectory()) file.failFor({ code: 'EISDIR' });
    // A pipe, or a name for one of this process's descriptors, exists only for rank 0. Files under /proc claim to be empty.
    if (!stats?.isFile() || /^\/(dev\/(fd\/|stdin$)|proc\/)/.test(path)) {
      inputs.streams.push({ path: path === '/dev/stdin' ? STDIN : path, reader: 0 });
      continue;
    }
    const { size } = stats;
    PlainFile.with({ path, size }, (plain) => {
      const found = { path, size, fingerprint: plain.fingerprint() };
      // The generator yields only for a pipe, so its first step gives the result.
      const opened = openInput(file, plain.pieces(0, size, 2 ** 16), format).next().value;
      const { head, length, isPlain } = opened as OpenedInput<Head>;
      if (isPlain) inputs.files.push({ ...found, head, start: length, end: size });
      else
        inputs.streams.push({
          path,
          reader: inputs.streams.length % ranks,
          file: { ...found, head, length },
        });
    });
  }
  return inputs;
}

/** Collective. Only rank 0 inspects the files, so that all ranks agree on their sizes and heads, and get the same error. */
export async function findInputs<Head>(
  object: DistributedObject,
  paths: readonly string[],
  format: RecordFormat<Head>,
): Promise<Inputs<Head>> {
  const { id, size } = object.rank;
  let own: Inputs<Head> | string | undefined;
  try {
    if (id === 0) own = inspectFiles(paths, format, size);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    own = error.message;
  }
  const inputs = await object.broadcast(own);
  if (typeof inputs === 'string') throw new InputError(inputs);
  return inputs;
}
