// The run that a lock's file names, and whether it still lives. Node has no lock that the system would take back from a killed process.
import { closeSync, fstatSync, openSync, readFileSync, readlinkSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { setTimeout } from 'node:timers';
import { attempt } from '../../lib/internal.js';

// Kept from load time, since a virtual clock or a test runner's fake timers may replace it.
const startRealTimer = setTimeout;
export const sleep = (milliseconds: number): Promise<void> =>
  new Promise((resolve) => startRealTimer(resolve, milliseconds));

// In milliseconds.
/** How often a holder writes its file again. */
export const HEARTBEAT_MS = 1000;
/** A holder that only its file can tell about has ended if that has not been written for so long. */
const TIMEOUT_MS = 15_000;
const POLL_MS = 100;

export interface LockOwner {
  readonly host: string;
  readonly pid: number;
  /** The same for processes that see each other's ids: the boot and the namespace on Linux, and elsewhere the host. */
  readonly machine: string;
  /** On Linux, the path of its thread under /proc, and when that began. */
  readonly thread?: string | undefined;
  readonly began?: string | undefined;
  /** The folder's inode, which a copy of the folder does not have. */
  readonly folder: number;
}

/** Gives `undefined` for a thread that has ended. */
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

/** Asks the system, and gives `undefined` if that cannot tell. */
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

/** Opening the file makes a client of NFS ask its server. */
function writtenAt(path: string): number | undefined {
  const fd = attempt(() => openSync(path, 'r'));
  if (fd === undefined) return undefined;
  const { mtimeMs } = fstatSync(fd);
  closeSync(fd);
  return mtimeMs;
}

/** Watches a holder's file. @param own A file that has just been written, whose time is by the same clock. */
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
