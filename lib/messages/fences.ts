import type { Ledger } from '../ledgers/ledger.js';
import { Queue } from '../threads/queue.js';
import type { PortDirectory } from './directory.js';
import type { Port } from './port.js';
import type { Sender } from './sender.js';

/**
 * Tells a rank when its earlier messages have been delivered. A fenced batch passes no earlier one between its two ranks, so a message that
 * is echoed by each rank that has had any proves it.
 */
export class Fences {
  private readonly pings: Port;
  private readonly echoes: Port;
  /** The fences under way, each with the total of echoes that it needs from each of some ranks. */
  private readonly waiting = new Queue<{ needs: [rank: number, echoes: number][]; done: () => void }>();
  private readonly pinged = new Map<number, number>();
  private readonly echoed = new Map<number, number>();

  constructor(
    directory: Pick<PortDirectory, 'addControl'>,
    private readonly sender: Pick<Sender, 'closeBatches' | 'sendFenced' | 'unfenced'>,
    program: Ledger,
  ) {
    // Pings and echoes count as the program's messages, so that a sync waits for what a fence sets off.
    this.pings = directory.addControl('fence', program, (_, count, from) => {
      for (let i = 0; i < count; i++) this.echoes.commit(this.echoes.begin(from));
    });
    this.echoes = directory.addControl('fence echo', program, (_, count, from) => {
      this.echoed.set(from, (this.echoed.get(from) ?? 0) + count);
      this.proceed();
    });
    this.pings.endpoint.isFenced = this.echoes.endpoint.isFenced = false;
  }

  add(done: () => void, except?: number): void {
    const { sender } = this;
    sender.closeBatches();
    const boxes = sender.unfenced.filter(({ to }) => to !== except);
    if (boxes.length > 0) sender.unfenced = sender.unfenced.filter(({ to }) => to === except);
    const needs = boxes.map((box): [number, number] => {
      const count = (this.pinged.get(box.to) ?? 0) + 1;
      box.unfenced = false;
      this.pinged.set(box.to, count);
      return [box.to, count];
    });
    if (needs.length > 0)
      sender.sendFenced(() => needs.forEach(([to]) => this.pings.commit(this.pings.begin(to))));
    this.waiting.push({ needs, done });
    this.proceed();
  }

  private proceed(): void {
    while (this.waiting.peek()?.needs.every(([rank, echoes]) => (this.echoed.get(rank) ?? 0) >= echoes))
      this.sender.sendFenced((this.waiting.shift() as { done: () => void }).done);
  }
}
