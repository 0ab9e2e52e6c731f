import type { Ledger } from '../ledgers/ledger.js';
import { type Batch, BatchCopier } from './batch.js';
import type { Flow } from './flow.js';

/** The batches that wait for the program: to construct their port, to end a freeze, or to come out of a sync. */
export class HeldBatches {
  /** Whether some batches may have become free to go. */
  mustRetry = false;
  private batches: Batch[] = [];
  private readonly copier = new BatchCopier();
  /** Whether a batch from beyond a sync is held. Later ones queue behind it, to stay in order, until that sync ends here. */
  private isBehindSync = false;
  private bytesBehindSync = 0;
  private isExcusing = false;

  /** Pairs of a sender and a sequence of ordered ports, in which a batch is held because its port does not exist yet. */
  private readonly blockedSequences = new Set<string>();

  /** @param program The ledger of the messages that can be held. The runtime's own messages are never held. */
  constructor(
    private readonly program: Ledger,
    private readonly flow: Pick<Flow, 'hold' | 'holdForSync'>,
    private readonly wake: () => void,
  ) {}

  get isEmpty(): boolean {
    return this.batches.length === 0;
  }

  /** Call when a port is constructed or a ledger reopens. */
  retry(): void {
    if (this.isEmpty) return;
    this.mustRetry = true;
    this.wake();
  }

  mustHold({ endpoint: { accounts, receive, disposed, declaration }, from, tags }: Batch): boolean {
    if (accounts.outer !== this.program) return false;
    this.isBehindSync ||= accounts.isAhead(tags);
    if (receive === undefined && !disposed) {
      if (declaration.sequence !== '') this.blockedSequences.add(`${from} ${declaration.sequence}`);
      return true;
    }
    if (this.blockedSequences.size > 0 && this.blockedSequences.has(`${from} ${declaration.sequence}`))
      return true;
    return this.isBehindSync || (!disposed && accounts.isFrozen(tags));
  }

  add(batch: Batch): void {
    const copy = this.copier.copy(batch);
    this.batches.push(copy);
    if (this.isExcusing) this.excuse(copy);
    this.flow.hold(batch.end - batch.start);
    if (this.isBehindSync) this.flow.holdForSync((this.bytesBehindSync += batch.end - batch.start));
  }

  /** Runs a sync of the rank that does not wait for the batches which a freeze holds. The next sync does. */
  async excusingFrozen(sync: () => Promise<void>): Promise<void> {
    this.isExcusing = true;
    for (const batch of this.batches) this.excuse(batch);
    await sync();
    this.isExcusing = false;
  }

  /** A joined batch may come from a thread whose earlier ones are held by the freeze. Those must go first. */
  promoteFor({ endpoint: { accounts }, from, tags }: Batch): void {
    if (!accounts.isJoined(tags)) return;
    for (const batch of this.batches) {
      if (batch.from !== from || batch.endpoint.accounts.inner !== accounts.inner) continue;
      const before = batch.tags;
      batch.tags = accounts.promoted(before, tags);
      this.mustRetry ||= batch.tags !== before;
    }
  }

  /** Takes out the batches that are free to go, in their order of arrival. */
  release(): Batch[] {
    const { batches } = this;
    const free: Batch[] = [];
    this.batches = [];
    this.blockedSequences.clear();
    this.mustRetry = this.isBehindSync = false;
    this.bytesBehindSync = 0;
    for (const batch of batches) {
      const isHeld = this.mustHold(batch);
      (isHeld ? this.batches : free).push(batch);
      if (isHeld && this.isBehindSync) this.bytesBehindSync += batch.end - batch.start;
    }
    for (const { start, end } of free) this.flow.hold(start - end);
    this.flow.holdForSync(this.bytesBehindSync);
    return free;
  }

  /** Gives the lines of a deadlock report on the held batches. */
  describe(): string[] {
    const lines = this.batches.flatMap(({ endpoint, from }) => {
      const isMissing = endpoint.receive === undefined;
      if (!isMissing && this.blockedSequences.has(`${from} ${endpoint.declaration.sequence}`)) return [];
      const reason = isMissing ? 'was never constructed here' : 'is frozen';
      return `messages from rank ${from} wait for ${endpoint.title}, which ${reason}`;
    });
    return [...new Set(lines)];
  }

  private excuse(batch: Batch): void {
    const { accounts } = batch.endpoint;
    if (accounts.isFrozen(batch.tags)) batch.tags = accounts.excused(batch.tags);
  }
}
