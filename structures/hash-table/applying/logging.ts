import type { Port, Rank } from '../../../lib/index.js';
import { ANYWHERE, IN_CACHE, type Postponement } from '../../../lib/internal.js';
import type { Logged, Part } from '../part.js';
import { type Insert, Logs } from '../storage/logs.js';
import type { Store } from '../storage/store.js';
import type { Apply } from './receiving.js';

/** A store of no more bytes stays in a core's own cache. */
const CACHED_BYTES = 2 ** 20;
/**
 * Logs pay only if they get long. So they start when a store has had this many inserts for each shard with nothing in between that
 * would have emptied them.
 */
const PATIENCE = 64;
/** The most that a store's logs take. With `onNew` it is less, since other messages then wait for them. */
const [MAX_BYTES, MAX_VISIBLE_BYTES] = [2 ** 25, 2 ** 23];

/**
 * Decides whether inserts are applied as they come or logged, and applies the logs when something needs them. With `onNew` the program
 * could tell when that is. The runtime then applies them before any other message, and a local read leaves them on their way.
 */
export class Logging<K, V> implements Logged {
  private readonly logs = new Map<Store, Logs>();
  private readonly postponement: Postponement;
  private readonly isVisible: boolean;
  /** How many inserts have come since the logs were last emptied. */
  private unbroken = 0;
  private openedElsewhere = 0;

  constructor(
    private readonly rank: Rank,
    private readonly part: Part<K, V>,
    private readonly insert: Insert,
    private readonly port: Port,
  ) {
    this.isVisible = part.onNew !== undefined;
    this.postponement = rank.runtime.postponed.forPort(
      port.endpoint,
      () => this.applyOne(true),
      this.isVisible,
    );
  }

  readonly apply: Apply = (store, { count, bytes }) => {
    // If these inserts belong to another sync than those that are logged, that empties the logs.
    if (this.logs.size > 0) this.postponement.extend();
    let logs = this.logs.get(store);
    this.unbroken = this.isVisible && this.hasSentElsewhere() ? 0 : this.unbroken + count;
    if (logs === undefined) {
      const isCached = store.space.bytes <= CACHED_BYTES;
      if (isCached || this.unbroken - count < PATIENCE * store.shards.length)
        return this.insert(store, store.inbox, 0, bytes, isCached ? IN_CACHE : ANYWHERE, true);
      this.postponement.extend();
      this.logs.set(
        store,
        (logs = new Logs(store, this.insert, this.isVisible ? MAX_VISIBLE_BYTES : MAX_BYTES)),
      );
      this.part.logged = this;
    }
    // These logs must be emptied, for new ones that suit the shards, or for none.
    if (logs.isOutgrown || this.unbroken === 0) return (this.applyOne(true, store), 0);
    return logs.append(bytes);
  };

  settle(hash?: number): void {
    if (this.part.isInserting || this.isVisible) return;
    if (hash === undefined) return this.finish();
    this.postponement.run(() => this.logs.get(this.part.storeOf(hash))?.applyFor(hash));
  }

  finish(): void {
    if (this.part.isInserting) return;
    this.postponement.run(() => {
      while (this.applyOne(false));
    });
  }

  /**
   * Whether the rank has sent to another port since the last call. Such messages wait for their receiver's logs, where back-pressure
   * cannot reach the `onNew` that has sent them. So only a table that feeds itself or nothing goes on logging.
   */
  private hasSentElsewhere(): boolean {
    const before = this.openedElsewhere;
    this.openedElsewhere = (this.rank.runtime.sender.openings - this.port.endpoint.opened) | 0;
    return this.openedElsewhere !== before;
  }

  /** Applies one log of a store. Gives whether there may be more. */
  private applyOne(mayYield: boolean, store = this.logs.keys().next().value): boolean {
    const logs = store && this.logs.get(store);
    if (store === undefined || logs === undefined) {
      this.unbroken = 0;
      return false;
    }
    this.part.beginWriting();
    if (logs.applyNext(mayYield)) return true;
    logs.release();
    this.logs.delete(store);
    if (this.logs.size === 0) this.part.logged = undefined;
    return true;
  }
}
