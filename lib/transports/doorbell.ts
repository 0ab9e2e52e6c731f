const RINGS = 0;
const PARKED = 1;

export const DOORBELL_BYTES = 128;

/** V8 has had `waitAsync` since Node 16; TypeScript declares it only with all the rest of ES2024. */
export const { waitAsync } = Atomics as unknown as {
  waitAsync: (words: Int32Array, index: number, value: number) => { value: string | Promise<string> };
};

/** The one word on which a rank sleeps, however many ranks send to it. README.md says why no wake-up is lost. */
export class Doorbell {
  private readonly words: Int32Array;
  private heard = 0;
  private onRing: (() => void) | undefined = undefined;
  /** A `waitAsync` cannot be cancelled, so one that is still pending serves again. */
  private listening = false;

  constructor(memory: SharedArrayBuffer) {
    this.words = new Int32Array(memory, 0, 2);
  }

  /** Any rank may call `ring` and `ringIfParked`. The other methods are for the owner alone. */
  ring(): void {
    Atomics.add(this.words, RINGS, 1);
    if (Atomics.load(this.words, PARKED) === 1 && Atomics.exchange(this.words, PARKED, 0) === 1) {
      // The owner may have answered the first ring and parked anew, and not be waiting yet.
      Atomics.add(this.words, RINGS, 1);
      Atomics.notify(this.words, RINGS);
    }
  }

  ringIfParked(): void {
    if (Atomics.load(this.words, PARKED) === 1) this.ring();
  }

  hasRung(): boolean {
    return Atomics.load(this.words, RINGS) !== this.heard;
  }

  /** Gives whether the bell has rung since the last call. */
  answer(): boolean {
    const heard = this.heard;
    this.heard = Atomics.load(this.words, RINGS);
    return this.heard !== heard;
  }

  /** Asks to be woken. The owner must look for news once more after this, and before `block` or `watch`. */
  park(): void {
    Atomics.store(this.words, PARKED, 1);
  }

  unpark(): void {
    this.onRing = undefined;
    Atomics.store(this.words, PARKED, 0);
  }

  block(milliseconds: number): void {
    Atomics.wait(this.words, RINGS, this.heard, milliseconds);
  }

  watch(onRing: () => void): void {
    this.onRing = onRing;
    if (this.listening) return;
    this.listening = true;
    void Promise.resolve(waitAsync(this.words, RINGS, this.heard).value).then(() => {
      this.listening = false;
      this.onRing?.();
    });
  }
}
