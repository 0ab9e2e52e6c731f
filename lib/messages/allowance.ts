import { setTimeout } from 'node:timers';
import type { StartTimer } from '../threads/host.js';

// Kept from load time, since a test runner's fake timers may replace it.
const startRealTimer = setTimeout;

const FIRST_BYTES = 8 * 2 ** 20;
// In milliseconds.
const FIRST_PATIENCE = 100;
/** The least wait before a doubling that may take the rank past its limit. */
const LAST_PATIENCE = 10_000;
/** Handlers that await several replies in a row all finish late, so while replies come they get this many times as long. They may also be polling. */
const FIRST_EXTENSIONS = 30;

/**
 * How many bytes of async handlers may be pending before a rank starts no more. They may be waiting for the very messages that
 * are held back, so it doubles whenever they stop getting fewer, each time after twice as long.
 */
export class Allowance {
  bytes: number;
  /** A message that a pending handler awaits has been handled since the last look. */
  hasTraffic = false;
  private patience = FIRST_PATIENCE;
  /**
   * How many times the wait may be extended. This doubles with the allowance, so that the wait outgrows the time that
   * the handlers need.
   */
  private extensions = FIRST_EXTENSIONS;
  private extended = 0;
  private isWatching = false;
  private hasHadRoom = false;

  /** @param pending Gives the bytes that are pending now. */
  constructor(
    private readonly limit: number,
    private readonly pending: () => number,
    private readonly onGrowth: () => void,
    private readonly startTimer: StartTimer = startRealTimer,
  ) {
    this.bytes = Math.min(FIRST_BYTES, limit / 8);
  }

  get isUsedUp(): boolean {
    return this.pending() > this.bytes;
  }

  /** Call whenever the pending bytes have changed. */
  update(): void {
    if (!this.isUsedUp) this.hasHadRoom = true;
    else if (!this.isWatching) this.watch();
  }

  grow(): void {
    this.bytes = 2 * Math.max(this.bytes, this.pending());
    this.patience *= 2;
    this.extensions *= 2;
    this.onGrowth();
  }

  private watch(): void {
    const before = this.pending();
    this.isWatching = true;
    this.hasHadRoom = this.hasTraffic = false;
    const look = (): void => {
      this.isWatching = false;
      const isStalled = this.isUsedUp && !this.hasHadRoom && this.pending() >= before;
      this.extended = isStalled && this.hasTraffic && this.extended < this.extensions ? this.extended + 1 : 0;
      if (isStalled && this.extended === 0) this.grow();
      this.update();
    };
    // The timer must not hide a stuck rank from the watchdog, which finds out sooner that growing is the only way on.
    this.startTimer(
      look,
      2 * before < this.limit ? this.patience : Math.max(this.patience, LAST_PATIENCE),
    ).unref();
  }
}
