// Giving the ranks of a process one piece of shared memory. No rank waits for a message, so a constructor can do it.
import { BroadcastChannel, type MessagePort, receiveMessageOnPort, threadId } from 'node:worker_threads';

export interface Rendezvous {
  /** Gives what `make` has made on the first rank to come with this key. Each rank comes once, and none waits for another to come. */
  meet<T>(key: string, make: () => T): T;
}

/** All copies of the library in a thread count their channels here. */
const CHANNELS = Symbol.for('multipol.channels');

/** A name need only differ from the others of this process. Loading `crypto` for a random one would take longer than the rest. */
function newChannelName(): string {
  const counts = globalThis as { [CHANNELS]?: number };
  return `multipol ${threadId} ${(counts[CHANNELS] = (counts[CHANNELS] ?? 0) + 1)}`;
}

/** Bun's channels cannot carry shared memory. */
export const channelsCarryMemory = (): boolean => !process.versions.bun;

/** What the launcher makes for its threads. */
export interface RendezvousPlace {
  readonly channel: string;
  readonly words: Int32Array;
}

/** The words: how many ranks have opened the channel, and whether one has the lock. */
const [OPENED, LOCK] = [0, 1];

export const createRendezvousPlace = (): RendezvousPlace => ({
  channel: newChannelName(),
  words: new Int32Array(new SharedArrayBuffer(8)),
});

/** A post is in every open channel's queue when it returns. So a rank that has the lock, and finds nothing there, is the first. */
export class ThreadRendezvous implements Rendezvous {
  private readonly channel: BroadcastChannel;
  private readonly words: Int32Array;
  private readonly posted = new Map<string, unknown>();

  constructor(
    { channel, words }: RendezvousPlace,
    private readonly ranks: number,
  ) {
    this.words = words;
    this.channel = new BroadcastChannel(channel).unref();
    this.channel.onmessage = (event) => this.posted.set(...(event as { data: [string, unknown] }).data);
    Atomics.add(words, OPENED, 1);
    Atomics.notify(words, OPENED);
  }

  meet<T>(key: string, make: () => T): T {
    const { words, channel, posted } = this;
    // A thread opens its channel as it starts, whatever the program does.
    for (let opened; (opened = Atomics.load(words, OPENED)) < this.ranks;)
      Atomics.wait(words, OPENED, opened);
    while (Atomics.exchange(words, LOCK, 1) === 1) Atomics.wait(words, LOCK, 1);
    try {
      for (let next; (next = receiveMessageOnPort(channel as unknown as MessagePort));)
        posted.set(...(next.message as [string, unknown]));
      const found = posted.get(key);
      if (posted.delete(key)) return found as T;
      const made = make();
      channel.postMessage([key, made]);
      return made;
    } finally {
      Atomics.store(words, LOCK, 0);
      Atomics.notify(words, LOCK, 1);
    }
  }
}

/** For ranks that are all in one thread. */
export class SimulatedRendezvous implements Rendezvous {
  private readonly made = new Map<string, { readonly value: unknown; left: number }>();

  constructor(private readonly ranks: number) {}

  meet<T>(key: string, make: () => T): T {
    const entry = this.made.get(key) ?? { value: make(), left: this.ranks };
    if (--entry.left === 0) this.made.delete(key);
    else this.made.set(key, entry);
    return entry.value as T;
  }
}
