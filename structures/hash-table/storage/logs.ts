import {
  ANYWHERE,
  BLOCK,
  IN_CACHE,
  IN_SHARD,
  LOG_BYTES,
  TAIL_END,
  TAIL_LIMIT,
  LOG_MASK,
  LOGS,
  type Region,
} from '../../../lib/internal.js';
import type { Store } from './store.js';

/** The ends of more logs would not fit the processor's TLB. */
const MAX_LOGS = 1024;
/** The shards have this many times the bytes of their logs. */
const RATIO = 2;
/** The pages that are being filled take about this much together, and so stay in a core's cache. */
const OPEN_BYTES = 2 ** 20;
/** A page has room for so many blocks of records, since each costs some calls, unless a log would have too few pages. */
const LEAST_BLOCKS = 4;
const LEAST_PAGES = 4;
const LINE_BYTES = 64;

/**
 * Applies the inserts between two places of a region, and gives the place that it has come to.
 * @param mayYield It stops early if the rank has more urgent work.
 */
export type Insert = (
  store: Store,
  region: Region,
  start: number,
  end: number,
  locality: number,
  mayYield: boolean,
) => number;

const countFor = ({ shards }: Store): number => Math.min(MAX_LOGS, shards.length);

/** Room for some records, at a place in the logs' region. Those from `next` up to `end` have yet to be applied. */
interface Page {
  readonly start: number;
  next: number;
  end: number;
}

/**
 * Inserts that have come for a store and have yet to be applied, in one log for each shard or each few. A log is a list of pages. When
 * none is free the longest log is applied, and its pages are filled again while they are still in the cache.
 */
export class Logs {
  /** The kernel appends to each log's last page, whose end it keeps in the log's tail. */
  private readonly logs: Page[][];
  private readonly free: Page[];
  private readonly pageBytes: number;
  private readonly region: Region;
  /** The log that `applyNext` looks at first. */
  private turn = 0;

  constructor(
    private readonly store: Store,
    private readonly insert: Insert,
    maxBytes: number,
  ) {
    const count = countFor(store);
    const bytes = Math.min(maxBytes, store.space.bytes / RATIO);
    const block = BLOCK * store.layout.slotWidth;
    const wanted = block * Math.max(LEAST_BLOCKS, Math.ceil(OPEN_BYTES / count / block));
    const pageBytes = (this.pageBytes = Math.min(wanted, (bytes / count / LEAST_PAGES) & ~3));
    this.logs = Array.from({ length: count }, () => []);
    this.free = Array.from({ length: bytes / pageBytes }, (_, index) => {
      const start = LOG_BYTES * count + pageBytes * index;
      return { start, next: start, end: start };
    }).reverse();
    this.region = store.space.allocate(this.free[0].start + pageBytes);
    for (let log = 0; log < count; log++) this.setTail(log, 0, 0);
  }

  /** The shards have been split since, so a log no longer has only one. */
  get isOutgrown(): boolean {
    return this.logs.length < countFor(this.store);
  }

  /** Takes up to `bytes` of the store's inbox, and applies logs to make room. Gives how many it has taken. */
  append(bytes: number): number {
    const { store, region, logs, pageBytes } = this;
    for (let at = 0; ;) {
      const { header, inbox, kernels, space } = store;
      space.words[(header.at + LOGS) >> 2] = region.at;
      space.words[(header.at + LOG_MASK) >> 2] = logs.length - 1;
      const record = kernels.log(header.at, inbox.at + at, inbox.at + bytes);
      at = record - inbox.at;
      if (at === bytes) return at;
      const log = this.logOf(space.words[record >> 2]);
      const end = at + store.recordBytes(record);
      // A record that no page has room for is applied at once, after those before it.
      if (end - at > pageBytes) {
        if (!this.apply(log, true)) return at;
        at = this.insert(store, store.inbox, at, end, ANYWHERE, false);
      } else if (this.free.length > 0) this.addPage(log);
      else if (!this.apply(this.longest(), true)) return at;
    }
  }

  /** Applies the log that a hash belongs to. */
  applyFor(hash: number): void {
    this.apply(this.logOf(hash), false);
  }

  /** Applies one log, or some of it. Gives false if all were empty. */
  applyNext(mayYield: boolean): boolean {
    const { logs } = this;
    for (let left = logs.length; left > 0; left--, this.turn = (this.turn + 1) % logs.length) {
      if (logs[this.turn].length === 0) continue;
      if (this.apply(this.turn, mayYield)) this.turn = (this.turn + 1) % logs.length;
      return true;
    }
    return false;
  }

  release(): void {
    this.store.space.release(this.region);
  }

  /** Applies one log, and gives whether it has come to the log's end. */
  private apply(log: number, mayYield: boolean): boolean {
    const { store, region, logs, free } = this;
    const { shards, layout } = store;
    const pages = logs[log];
    if (pages.length === 0) return true;
    this.noteEnd(log);
    // Reading a shard from end to end is several times faster for each line than waiting for the lines one by one.
    const ways = shards.length / logs.length;
    const bytes = pages.reduce((sum, { next, end }) => sum + end - next, 0);
    const isDense =
      (ways === 1 || ways === 2) && (4 * LINE_BYTES * bytes) / layout.slotWidth > ways * shards[log].bytes;
    for (let i = log; isDense && i < shards.length; i += logs.length)
      store.kernels.prefetchRange(shards[i].at, shards[i].at + shards[i].bytes);
    for (; pages.length > 0; free.push(pages.shift() as Page)) {
      const [page] = pages;
      const locality = !isDense ? ANYWHERE : ways === 1 && store.shards === shards ? IN_SHARD : IN_CACHE;
      page.next = this.insert(store, region, page.next, page.end, locality, mayYield);
      if (page.next < page.end) return false;
    }
    this.setTail(log, 0, 0);
    return true;
  }

  private addPage(log: number): void {
    const page = this.free.pop() as Page;
    if (this.logs[log].length > 0) this.noteEnd(log);
    this.logs[log].push(page);
    this.setTail(log, (page.next = page.start), page.start + this.pageBytes);
  }

  private longest(): number {
    const { logs } = this;
    let found = 0;
    for (let log = 1; log < logs.length; log++) if (logs[log].length > logs[found].length) found = log;
    return found;
  }

  private logOf(hash: number): number {
    return (hash >>> this.store.bits) & (this.logs.length - 1);
  }

  private noteEnd(log: number): void {
    const pages = this.logs[log];
    pages[pages.length - 1].end = this.store.space.words[(this.region.at + LOG_BYTES * log + TAIL_END) >> 2];
  }

  private setTail(log: number, end: number, limit: number): void {
    const { words } = this.store.space;
    const tail = this.region.at + LOG_BYTES * log;
    words[(tail + TAIL_END) >> 2] = end;
    words[(tail + TAIL_LIMIT) >> 2] = limit;
  }
}
