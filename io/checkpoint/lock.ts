// Keeps a folder to one run at a time. A run makes a file of its own there and then looks for others', so of two that ask at once at
// least one sees the other. No name is used twice, so removing a dead run's file cannot harm a living one.
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { clearInterval, setInterval } from 'node:timers';
import { destination } from '../../lib/files/paths.js';
import type { Rank } from '../../lib/index.js';
import { attempt } from '../../lib/internal.js';
import { InputError } from '../text/input-error.js';
import { hasHeartbeat, HEARTBEAT_MS, isAlive, type LockOwner, sleep, thisOwner } from './lock-owner.js';
import { readManifest } from './manifest.js';

const [startRealInterval, clearRealInterval] = [setInterval, clearInterval];

const NAME = /^multipol-lock-[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}\.json$/;

/** What an owner does with the folder. The words are equally long, so that a lock file can be rewritten in place. */
type Use = 'asks' | 'read' | 'save';
type Claim = LockOwner & { readonly use: Use };

const locks = new WeakMap<Rank, Map<string, FolderLock>>();
/** The lock files of this thread's runs. Simulated runs share a thread, so the system cannot tell which of them have ended. */
const held = new Set<string>();

/** One run's hold on a folder, from its first load or save until it ends. Rank 0 keeps it. */
export class FolderLock {
  /** The data folders of the checkpoints that this run has loaded or saved here, with `undefined` if it has found none. */
  readonly seenData = new Set<string | undefined>();
  private own: { name: string; claim: Claim; timer: NodeJS.Timeout } | undefined = undefined;

  /** @param displayName What messages call the folder. */
  private constructor(
    private readonly folder: string,
    private readonly displayName: string,
  ) {}

  static of(rank: Rank, folder: string): FolderLock {
    if (!locks.has(rank)) {
      locks.set(rank, new Map());
      rank.runtime.host.atEnd(() => locks.get(rank)?.forEach((lock) => lock.release()));
    }
    const all = locks.get(rank) as Map<string, FolderLock>;
    const place = resolve(destination(folder));
    if (!all.has(place)) all.set(place, new FolderLock(place, folder));
    return all.get(place) as FolderLock;
  }

  private get isHeld(): boolean {
    return this.own !== undefined && existsSync(join(this.folder, this.own.name));
  }

  /** Runs that only load may share a folder, and it may be read-only. */
  async forLoading(): Promise<void> {
    const other = await this.acquire().catch(() => this.release());
    if (other?.use === 'save') throw this.inUse(other);
  }

  async forSaving(): Promise<void> {
    const other = await this.acquire();
    if (other !== undefined) throw this.inUse(other);
    if (this.own?.claim.use === 'save') return;
    const current = readManifest(this.displayName)?.data;
    if (current !== undefined && this.seenData.size > 0 && !this.seenData.has(current))
      throw new InputError(
        `${this.displayName}: the folder is in use, or has been: another run has saved a checkpoint there since this one last used it`,
      );
    this.write('save');
  }

  /** Takes the lock, or else gives the claim of the run that has it. */
  private async acquire(): Promise<Partial<Claim> | undefined> {
    while (!this.isHeld) {
      this.release();
      const name = `multipol-lock-${crypto.randomUUID()}.json`;
      const claim: Claim = { ...thisOwner(this.folder), use: 'asks' };
      const timer = startRealInterval(() => attempt(() => this.write()), HEARTBEAT_MS).unref();
      this.own = { name, claim, timer };
      held.add(name);
      this.write('asks', 'wx');
      const other = await this.findOtherOwner(name, claim);
      if (other === undefined) return void this.write('read');
      this.release();
      if (other.use === 'read' || other.use === 'save') return other;
      // Two runs have asked at once, so each backs off for a random time.
      await sleep(parseInt(name.slice(-7, -5), 16) / 4);
    }
    return undefined;
  }

  /** Gives the claim of another living run, if there is one, and removes the lock files of dead runs on the way. */
  private async findOtherOwner(ownName: string, own: LockOwner): Promise<Partial<Claim> | undefined> {
    const { folder } = this;
    for (const name of readdirSync(folder).filter((one) => one !== ownName && NAME.test(one))) {
      const path = join(folder, name);
      const claim = attempt(() => JSON.parse(readFileSync(path, 'utf8')) as Partial<Claim> | null) ?? {};
      const lives = isAlive(claim, own);
      const isOfThisThread = lives === true && claim.thread === own.thread;
      if (isOfThisThread ? held.has(name) : (lives ?? (await hasHeartbeat(path, join(folder, ownName)))))
        return claim;
      attempt(() => rmSync(path));
    }
    return undefined;
  }

  private write(use?: Use, flag = 'r+'): void {
    const { own } = this;
    if (own === undefined) return;
    own.claim = { ...own.claim, use: use ?? own.claim.use };
    const text = JSON.stringify({ format: 'multipol lock', version: 1, ...own.claim });
    writeFileSync(join(this.folder, own.name), `${text}\n`, { flag });
  }

  private release(): undefined {
    const { own } = this;
    this.own = undefined;
    if (own === undefined) return;
    clearRealInterval(own.timer);
    held.delete(own.name);
    attempt(() => rmSync(join(this.folder, own.name)));
  }

  private inUse({ pid, host }: Partial<Claim>): InputError {
    return new InputError(
      `${this.displayName}: the folder is in use by another run (process ${Number(pid)} on ${JSON.stringify(host)}). Wait for it to end, or choose another folder`,
    );
  }
}
