// The run that owns a lock file, and whether it is still alive. Node has no lock that the system would take back from a killed
// process.
import { closeSync, fstatSync, openSync, readFileSync, readlinkSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { setTimeout } from 'node:timers';
import { attempt } from '../../lib/internal.js';

// The timer is saved at load time, since a virtual clock or a test runner's fake timers may replace it.
const startRealTimer = setTimeout;
export const sleep = (milliseconds: number): Promise<void> =>
  new Promise((resolve) => startRealTimer(resolve, milliseconds));

/** How often an owner rewrites its lock file. */
export const HEARTBEAT_MS = 1000;
/** If the system cannot tell whether an owner lives, the owner counts as dead once its file has not been written for this long. */
const TIMEOUT_MS = 15_000;
const POLL_MS = 100;

export interface LockOwner {
  readonly host: string;
  readonly pid: number;
  /**
   * Processes that see each other's ids have the same value here: the boot id and the pid namespace on Linux, and elsewhere the
   * host's name.
   */
  readonly machine: string;
  /**
   * On Linux, the path of the owner's thread under /proc, and that thread's start time, which tells it from a later one with the
   * same id.
   */
  readonly thread?: string | undefined;
  readonly began?: string | undefined;
  /** The folder's inode, which a copy of the folder does not have. */
  readonly folder: number;
}

/** A thread's start time, or `undefined` if the thread has ended. */
function startTimeOf(thread: string): string | undefined {
  const status = attempt(() => readFileSync(`/proc/${thread}/stat`, 'latin1'));
  const fields = status?.slice(status.lastIndexOf(')') + 2).split(' ');
  return fields?.[0] === 'Z' ? undefined : fields?.[19];
}

export function thisOwner(folder: string): LockOwner {
  const boot = (): string =>
    `${readFileSync('/proc/sys/kernel/random/boot_id', 'latin1').trim()} ${readlinkSync('/proc/self/ns/pid')}`;
  const thread = attempt(() => readlinkSync('/proc/thread-self'));
  return {
    host: hostname(),
    pid: process.pid,
    machine: attempt(boot) ?? hostname(),
    thread,
    began: thread && startTimeOf(thread),
    folder: statSync(folder).ino,
  };
}

/** Asks the system whether another owner is alive, and gives `undefined` if the system cannot tell. */
export function isAlive(other: Partial<LockOwner>, own: LockOwner): boolean | undefined {
  const { machine, pid = 0, thread, began, folder } = other;
  if (machine !== own.machine || !(pid > 0)) return undefined;
  if (folder !== own.folder) return false;
  try {
    process.kill(pid, 0);
  } catch (error) {
    // Another user's process may be hidden in /proc.
    return (error as NodeJS.ErrnoException).code === 'ESRCH' ? false : undefined;
  }
  return thread === undefined || began === undefined ? undefined : startTimeOf(thread) === began;
}

/** A file's modification time. The file is opened, since that makes a client of NFS ask its server. */
function writtenAt(path: string): number | undefined {
  const fd = attempt(() => openSync(path, 'r'));
  if (fd === undefined) return undefined;
  const { mtimeMs } = fstatSync(fd);
  closeSync(fd);
  return mtimeMs;
}

/**
 * Waits until another owner rewrites its lock file, removes it, or times out, and gives whether the file was rewritten.
 * @param own A file that has just been written, which gives the present time by the file system's clock.
 */
export async function hasHeartbeat(path: string, own: string): Promise<boolean> {
  const first = writtenAt(path);
  if (first === undefined) return false;
  for (let silent = Math.max(0, (writtenAt(own) ?? first) - first); silent < TIMEOUT_MS; silent += POLL_MS) {
    await sleep(POLL_MS);
    const last = writtenAt(path);
    if (last !== first) return last !== undefined;
  }
  return false;
}
