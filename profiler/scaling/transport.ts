import type { Writer } from 'multipol';
import { type Rendezvous, ThreadRendezvous } from '../../lib/transports/rendezvous.js';
import type { Packet, WaitableTransport } from '../../lib/transports/transport.js';
import { EPOCH, type Machine } from './machine.js';
import { Network } from './network.js';
import { Pauses } from './pauses.js';
import { Sleep } from './sleep.js';
import { Stopwatch } from './stopwatch.js';
import { Timers } from './timers.js';
import { Turns } from './turns.js';

/** How many pauses all ranks keep together. */
const MAX_PAUSES = 2 ** 22;

/** Joins ranks that take turns. The runtime comes here between any two slices of its work, so this is also where a turn ends. */
export class PredictedTransport implements WaitableTransport {
  readonly size: number;
  readonly packetLimit: number;
  readonly sharesMemory: boolean;
  readonly rendezvous: Rendezvous | undefined;
  readonly stopwatch = new Stopwatch();
  readonly pauses: Pauses;
  private readonly turns: Turns;
  private readonly network: Network;
  private readonly timers: Timers;
  private hasBegun = false;
  /** Since when the rank has been idle, if it has blocked in vain. The runtime then goes to sleep. */
  private blockedAt: number | undefined = undefined;
  private sleep: Sleep | undefined = undefined;

  constructor(
    readonly machine: Machine,
    readonly id: number,
  ) {
    this.size = machine.inboxes.length;
    this.sharesMemory = machine.prices.sharesMemory;
    this.rendezvous = this.sharesMemory ? new ThreadRendezvous(machine.place, this.size) : undefined;
    this.pauses = new Pauses(Math.floor(MAX_PAUSES / this.size));
    this.turns = new Turns(machine, id, () => this.stopwatch.takePreemption());
    this.network = new Network(machine, id, this.turns);
    this.timers = new Timers(this.stopwatch, id);
    this.packetLimit = this.network.packetLimit;
  }

  /** The ranks load the program side by side. This blocks until all have, and it is this rank's turn. */
  begin(): void {
    this.turns.begin();
    this.timers.install(this.machine.times[EPOCH]);
    this.network.collect(0);
    this.hasBegun = true;
    this.stopwatch.time = 0;
    this.stopwatch.start();
  }

  send(to: number, source: Writer, start: number, end: number): boolean {
    const { stopwatch, network } = this;
    const now = stopwatch.stop() + network.workFor(end - start);
    let isSent = network.send(to, source, start, end, now);
    // The ring may be full only because this rank has run ahead.
    if (!isSent && this.turns.isAhead(stopwatch.time)) {
      this.pass();
      isSent = network.send(to, source, start, end, now);
    }
    if (isSent) stopwatch.time = now;
    stopwatch.start();
    return isSent;
  }

  receive(): Packet | undefined {
    if (!this.hasBegun) return undefined;
    const { stopwatch, network } = this;
    const now = this.catchUp();
    this.timers.ringIfDue(now);
    const packet = network.receive(now);
    if (packet !== undefined) stopwatch.time += network.workFor(packet.end - packet.reader.offset);
    stopwatch.start();
    return packet;
  }

  hasNews(): boolean {
    if (!this.hasBegun) return false;
    const now = this.catchUp();
    const hasNews = this.network.nextNews <= now;
    this.stopwatch.start();
    return hasNews;
  }

  block(milliseconds: number): void {
    if (!this.hasBegun) return;
    const start = this.stopwatch.stop();
    if (!this.idle(start, start + milliseconds)) this.blockedAt = start;
    this.stopwatch.start();
  }

  watch(onNews: () => void): void {
    if (!this.hasBegun) return;
    const { stopwatch, timers, idle } = this;
    const paused = (start: number, end: number): void => this.pauses.add(start, end, -1, end);
    this.sleep = new Sleep({ stopwatch, timers, idle, paused }, this.blockedAt ?? stopwatch.now(), onNews);
    this.blockedAt = undefined;
  }

  stopWatching(): void {
    this.sleep?.end();
    this.sleep = undefined;
  }

  /** Stops the stopwatch, lets the other ranks catch up if this one's turn is over, and gives its time. */
  private catchUp(): number {
    const now = this.stopwatch.stop();
    if (now > this.turns.until) this.pass();
    return now;
  }

  private pass(): void {
    const { time } = this.stopwatch;
    this.turns.pass(time);
    this.network.collect(time);
  }

  private readonly idle = (since: number, deadline: number): boolean => {
    const { machine, id, network, stopwatch } = this;
    const now = stopwatch.time;
    machine.idleSince[id] = since;
    const readyAt = this.turns.pass(
      Math.max(now, Math.min(deadline, network.seenAt(network.nextNews, since))),
    );
    machine.idleSince[id] = NaN;
    network.collect(0);
    stopwatch.time = Math.max(now, readyAt);
    if (network.nextNews > stopwatch.time) return false;
    const { from, sent } = network.firstNews;
    this.pauses.add(since, stopwatch.time, from, sent);
    return true;
  };
}
