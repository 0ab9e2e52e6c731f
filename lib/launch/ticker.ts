import { setTimeout as delay } from 'node:timers/promises';
import { waitAsync } from '../transports/doorbell.js';

/** In milliseconds: about the longest that a loop overruns its slice when its items suddenly get slower. */
const INTERVAL = 20;
/** The words between two alarms. Each alarm has a cache line to itself, since its rank reads it all the time. */
const SPACING = 32;
/** The first word, which is 1 while the ticker sleeps. */
const ASLEEP = 0;

/** The launcher's side of the ranks' alarms. It sets them at intervals, and sleeps while no rank resets its own. */
export class Ticker {
  readonly words: Int32Array;
  private isStopped = false;

  constructor(private readonly ranks: number) {
    this.words = new Int32Array(new SharedArrayBuffer(4 * SPACING * (ranks + 1)));
    void this.run();
  }

  stop(): void {
    this.isStopped = true;
    Atomics.notify(this.words, ASLEEP);
  }

  private async run(): Promise<void> {
    const { words } = this;
    for (await delay(INTERVAL, undefined, { ref: false }); !this.isStopped;) {
      // This store comes first, so that a rank which resets its alarm after the look below sees it.
      Atomics.store(words, ASLEEP, 1);
      let isWanted = false;
      for (let i = 1; i <= this.ranks; i++)
        if (Atomics.exchange(words, SPACING * i, 1) === 0) isWanted = true;
      if (isWanted) Atomics.store(words, ASLEEP, 0);
      else await waitAsync(words, ASLEEP, 1).value;
      await delay(INTERVAL, undefined, { ref: false });
    }
  }
}

/** One rank's alarm, which the ticker sets and the rank resets. */
export class Alarm {
  readonly word: Int32Array;

  /** @param index Which of the ticker's ranks this is. */
  constructor(
    private readonly words: Int32Array,
    index: number,
  ) {
    this.word = words.subarray(SPACING * (index + 1), SPACING * (index + 1) + 1);
  }

  reset(): void {
    const { words } = this;
    Atomics.store(this.word, 0, 0);
    if (Atomics.load(words, ASLEEP) === 1 && Atomics.exchange(words, ASLEEP, 0) === 1)
      Atomics.notify(words, ASLEEP);
  }
}
