// The process that owns a program and its temporary folder for supervised.ts. However its parent ends, the channel closes, and
// it then kills the program and removes the folder.
import { type ChildProcess, spawn } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Notice, Order } from './supervised.js';

/** The end of a longer log is dropped. */
const MAX_LOG = 2 ** 24;
const hasGroups = process.platform !== 'win32';

let folder: string | undefined;
let running: ChildProcess | undefined;
let isLeaving = false;

/** A notice is lost only if the parent has gone, which `disconnect` deals with. */
const tell = (notice: Notice): unknown => process.send?.(notice, () => {});

function start({ program, args, env, files }: Order): void {
  const cwd = (folder = mkdtempSync(join(tmpdir(), 'multipol-sweep-')));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  // The program may be a script around the real one, so it leads a group that can be killed as a whole.
  const child = (running = spawn(program, args, {
    cwd,
    env: { ...process.env, ...env },
    detached: hasGroups,
    stdio: ['ignore', 'pipe', 'pipe'],
  }));
  const texts = ['', ''];
  [child.stdout, child.stderr].forEach((stream, i) =>
    stream.on('data', (chunk: Buffer) => texts[i].length < MAX_LOG && (texts[i] += chunk.toString())),
  );
  child.on('error', ({ message }) => tell({ log: '', failure: message }));
  child.on('close', (code, signal) => {
    running = undefined;
    const failure = signal === null ? `it ended with exit code ${code}` : `it was stopped by ${signal}`;
    tell({ log: texts.join('\n'), ...(code !== 0 && { failure }) });
  });
  tell({ folder });
}

function removeAndExit(): void {
  if (folder !== undefined) rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  process.exit();
}

function leave(): void {
  if (isLeaving) return;
  isLeaving = true;
  if (running?.pid === undefined) return removeAndExit();
  try {
    process.kill(hasGroups ? -running.pid : running.pid, 'SIGKILL');
  } catch {
    // It has just ended by itself.
    return removeAndExit();
  }
  // The folder goes only when nothing can write to it.
  if (running.exitCode === null && running.signalCode === null) running.on('exit', removeAndExit);
  else removeAndExit();
}

for (const event of ['disconnect', 'SIGINT', 'SIGTERM', 'SIGHUP']) process.on(event, leave);
process.once('message', (order: Order) => {
  try {
    if (process.connected && !isLeaving) start(order);
  } catch (error) {
    tell({ log: '', failure: (error as Error).message });
  }
});
