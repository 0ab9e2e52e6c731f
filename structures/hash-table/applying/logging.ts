import type { Port, Rank } from '../../../lib/index.js';
import type { Postponement } from '../../../lib/internal.js';
import type { Backlog, Part } from '../part.js';
import { keyEnd, payloadEnd } from '../payloads.js';
import { Logs } from '../storage/logs.js';
import type { Store } from '../storage/store.js';
import type { Insert } from './inserts.js';
import type { Apply } from './receiving.js';

/** A store of no more bytes stays in a core's own cache. */
const CACHED_BYTES = 2 ** 20;
/**
 * Logs pay only if they get long. So they start when a store has had this many inserts for each shard with nothing in between that
 * would have emptied them.
 */
const PATIENCE = 64;

/** Decides whether inserts are applied as they come or logged, and applies the logs when something needs them. */
export class Logging<K, V> implements Backlog {
  private readonly logs = new Map<Store, Logs>();
  private readonly postponement: Postponement;
  /** Inserts since the logs were last emptied. */
  private streak = 0;
  /** `onDuplicate` may be running, and must not set off more of itself. */
  private isApplying = false;

  /** @param mayLog Applying an insert does nothing that the program could tell from the table. */
  constructor(
    rank: Rank,
    private readonly part: Part<K, V>,
    private readonly insert: Insert,
    port: Port,
    private readonly mayLog: boolean,
  ) {
    this.postponement = rank.runtime.postponed.forPort(port.endpoint, () => this.applyOne());
  }

  readonly apply: Apply = (store, run) => {
    const { part } = this;
    const isCached = store.space.bytes <= CACHED_BYTES;
    // If these inserts belong to another sync than those that are logged, that empties the logs.
    if (this.logs.size > 0) this.postponement.extend();
    this.streak += run.count;
    if (!this.logs.has(store) && (isCached || !this.mayLog || this.streak < PATIENCE * store.shards.length))
      return this.insert(store, store.inbox, 0, run.bytes, isCached ? 'cached' : 'anywhere', run);
    this.postponement.extend();
    const logs = this.logs.get(store) ?? new Logs(store, this.insert);
    const { keyWidth, valueWidth } = part.layout;
    this.logs.set(store, logs);
    part.logged = this;
    this.isApplying = true;
    logs.append(run.bytes, (record) => payloadEnd(store.space.view, keyEnd(store.space.view, record, keyWidth), valueWidth) - record);
    if (logs.isOutgrown) {
      while (logs.applyNext());
      this.close(store, logs);
    }
    this.isApplying = false;
  };

  settle(hash?: number): void {
    if (this.isApplying) return;
    this.postponement.run(() => {
      if (hash === undefined) while (this.applyOne());
      else {
        this.isApplying = true;
        this.logs.get(this.part.storeOf(hash))?.applyFor(hash);
        this.isApplying = false;
      }
    });
  }

  /** Gives whether there may be more. */
  private applyOne(): boolean {
    for (const [store, logs] of this.logs) {
      this.isApplying = true;
      if (!logs.applyNext()) this.close(store, logs);
      this.isApplying = false;
      return true;
    }
    this.streak = 0;
    return false;
  }

  private close(store: Store, logs: Logs): void {
    logs.release();
    this.logs.delete(store);
    if (this.logs.size === 0) this.part.logged = undefined;
  }
}
