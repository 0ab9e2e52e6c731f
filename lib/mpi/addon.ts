import {
  chmodSync,
  existsSync,
  lstatSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { attempt } from '../errors/attempt.js';
import { removeOwn } from '../files/removal.js';
import { syncAfterRename, syncPath } from '../files/syncing.js';
import { folderForCode, isPrivate } from '../installation/cache-folder.js';
import { packageFile, requireFrom } from '../installation/package-file.js';
import { detectLauncher, MpiError } from './launcher.js';

/**
 * What mpi.c exports. A slot is an offset in `memory()`.
 * @internal
 */
export interface Addon {
  readonly slotBytes: number;
  init(): { id: number; size: number; localSize: number };
  /** Collective. Sets up a run's buffers and communicators. `endRun`, which frees them, is collective too. */
  beginRun(): void;
  memory(): ArrayBuffer;
  acquire(): number;
  /** Sends the packet in a slot, and gives the slot for the next one. */
  send(slot: number, length: number, to: number, tag: number): number;
  /** Gives a packet's length, or -1. Its source, tag and slot are the first words of the memory, until the next call. */
  receive(): number;
  /** Sends a notice to `count` ranks from `to` on. */
  postNotice(to: number, bytes: Buffer, count: number): void;
  fetchNotice(): Buffer | undefined;
  noticesPending(): number;
  endRun(): void;
  finalize(): void;
  abort(code: number): void;
}

/** Debian and its kin install each MPI's compiler under a name of its own, and let only one be `mpicc`. */
function findCompiler(): string {
  const { name } = detectLauncher() ?? {};
  const own = name === 'Open MPI' ? ['mpicc.openmpi'] : name === 'MPICH' ? ['mpicc.mpich'] : [];
  const { MPICC, PATH = '' } = process.env;
  const names = MPICC ? [MPICC] : [...own, 'mpicc'];
  // A compiler that comes earlier on the path, as from an environment module, is the user's choice.
  const onPath = PATH.split(':').flatMap((folder) => names.map((name) => join(folder, name)));
  const compiler = (MPICC?.includes('/') ? [MPICC] : onPath).find((path) => existsSync(path));
  if (compiler !== undefined) return compiler;
  throw new MpiError(
    `Running under MPI needs its C compiler, ${MPICC || 'mpicc'}, which was not found. Install it (on Debian, libopenmpi-dev or libmpich-dev, ` +
      'and gcc), or name it in MPICC.',
  );
}

/** What MPI's compilers read from the environment, and the environment modules that a site's own wrapper may obey. */
const COMPILER_VARIABLES =
  /^(OMPI_(CC|CFLAGS|CPPFLAGS|LDFLAGS|LIBS)|MPICH_CC|MPICC_PROFILE|I_MPI_(CC|ROOT)|LOADEDMODULES)$/;

/** The C library that this process has loaded, where the system tells. */
function cLibrary(): string[] {
  const maps = existsSync('/proc/self/maps') ? readFileSync('/proc/self/maps', 'utf8') : '';
  return (/\/\S*\/(libc[.-][^/\s]*|ld-musl[^/\s]*)$/m.exec(maps) ?? []).slice(0, 1);
}

/**
 * Describes all that a build depends on, without starting a process. The text is the same for every name of a compiler
 * and on a cluster's like machines.
 */
function describeBuild(compiler: string): string {
  const files = [compiler, ...cLibrary()].map((path) => {
    const { size, mtimeMs } = statSync(path);
    return [realpathSync.native(path), size, Math.floor(mtimeMs / 1000)];
  });
  const variables = Object.entries(process.env).filter(([name]) => COMPILER_VARIABLES.test(name));
  return JSON.stringify([files, variables.sort(), process.platform, process.arch]);
}

/** A binding is code, so one in a folder that others can write is never loaded. If the cache has no other, the process builds its own. */
function folderForBinding(): string {
  try {
    return attempt(() => folderForCode('')) ?? folderForCode('mpi');
  } catch (error) {
    console.warn(`warning: the MPI binding is built for this process alone: ${(error as Error).message}`);
    const folder = mkdtempSync(join(tmpdir(), 'multipol-mpi-'));
    process.on('exit', () => removeOwn(folder, (name) => name.startsWith('mpi-')));
    return folder;
  }
}

/**
 * Builds the binding to this machine's MPI, unless the cache has it, and gives its path. `launch` does so on first use. Many
 * processes may call it at once.
 */
export function buildMpiAddon(): string {
  const source = packageFile('lib/mpi/mpi.c');
  const compiler = findCompiler();
  // Node's modules are loaded here, so that a run on threads does without them.
  const { createHash, randomUUID } = process.getBuiltinModule('node:crypto');
  const hash = createHash('sha256').update(readFileSync(source)).update(describeBuild(compiler));
  const path = join(folderForBinding(), `mpi-${hash.digest('hex').slice(0, 16)}.node`);
  const found = lstatSync(path, { throwIfNoEntry: false });
  if (found?.isFile() && isPrivate(found)) return path;

  const headers = join(dirname(requireFrom(source).resolve('node-api-headers/package.json')), 'include');
  const linking = process.platform === 'darwin' ? ['-undefined', 'dynamic_lookup'] : [];
  // Each process builds a file of its own and renames it, so none can load half of one, and there is no lock to go stale.
  const draft = `${path}.${randomUUID()}`;
  const { status, stderr, error } = process
    .getBuiltinModule('node:child_process')
    .spawnSync(
      compiler,
      ['-O2', '-shared', '-fPIC', '-pthread', '-I', headers, ...linking, source, '-o', draft],
      { encoding: 'utf8' },
    );
  if (status !== 0) {
    rmSync(draft, { force: true });
    throw new MpiError(
      `${compiler} could not build the MPI binding. It needs a C compiler, such as gcc, and MPI's headers.\n${error?.message ?? stderr}`,
    );
  }
  chmodSync(draft, 0o755);
  syncPath(draft);
  renameSync(draft, path);
  syncAfterRename(dirname(path), path);
  return path;
}

/** @internal */
export function loadAddon(path: string): Addon {
  const module = { exports: {} };
  // MPI's plug-ins look for its symbols among the global ones.
  process.dlopen(module, path, constants.dlopen.RTLD_NOW | constants.dlopen.RTLD_GLOBAL);
  return module.exports as Addon;
}
