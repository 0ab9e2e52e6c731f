import {
  codec,
  type Codec,
  type DistributedObject,
  type FixedLayout,
  type Port,
  type Rank,
  Reader,
  specialise,
  type Suspension,
  Writer,
} from '../../lib/index.js';
import type { States } from './local-nodes.js';
import type { CommunicationSchedule } from './schedule.js';

interface StatePacking<T> {
  pack(writer: Writer, states: States<T>, indices: Uint32Array): void;
  unpack(reader: Reader, states: States<T>, indices: Uint32Array): void;
}

function packingCode<T>({ write, read }: Codec<T>, fixed: FixedLayout<T> | undefined): StatePacking<T> {
  if (fixed === undefined) {
    return {
      pack: (writer, states, indices) => indices.forEach((index) => write(writer, states[index])),
      unpack: (reader, states, indices) => indices.forEach((index) => (states[index] = read(reader))),
    };
  }
  const { width, store, load } = fixed;
  return {
    pack(writer, states, indices) {
      const at = writer.claim(width * indices.length);
      const { view } = writer;
      for (let i = 0; i < indices.length; i++) store(view, at + width * i, states[indices[i]]);
    },
    unpack(reader, states, indices) {
      const at = reader.take(width * indices.length);
      const { view } = reader;
      for (let i = 0; i < indices.length; i++) states[indices[i]] = load(view, at + width * i);
    },
  };
}

interface Peer {
  readonly sent: Uint32Array;
  readonly ghosts: Uint32Array;
  /** Whether the current validation still needs this peer's message. */
  isAwaited: boolean;
}

/** The executor of one colour: each validation sends the states that other ranks read, and fills this rank's ghosts. */
export class GhostExchange<T> {
  messages = 0;
  statesSent = 0;
  private states: States<T> = [];
  private readonly peers = new Map<number, Peer>();
  /** Messages from ranks that are one validation ahead. They must not touch the ghosts before this rank asks. */
  private readonly early = new Map<number, Reader>();
  /** By sender, the buffer that holds its early message. Each validation reuses it. */
  private readonly earlyBuffers = new Map<number, Writer>();
  private readonly packing: StatePacking<T>;
  private readonly port: Port;
  private waiting: Suspension | undefined = undefined;
  private missing = 0;
  /** Under `check`, the identity of the current call, which each peer's message must match. */
  private stamp = '';

  constructor(
    private readonly rank: Rank,
    object: DistributedObject,
    state: Codec<T>,
    private readonly label: string,
  ) {
    this.packing = specialise(packingCode<T>, state.name)(state, state.fixed);
    this.port = object.port(
      label,
      (reader, count, from) => {
        for (let i = 0; i < count; i++) this.receive(reader, from);
      },
      { category: 'validate' },
    );
  }

  prepare(states: States<T>, { peers }: CommunicationSchedule): void {
    this.states = states;
    for (const [rank, { sent, ghosts }] of peers) {
      this.peers.set(rank, {
        sent: Uint32Array.from(sent),
        ghosts: Uint32Array.from(ghosts),
        isAwaited: false,
      });
    }
  }

  validate(): Promise<void> {
    if (this.waiting !== undefined)
      throw new Error(`${this.label} was called before the last one had resolved`);
    const { alignment } = this.rank;
    this.stamp = alignment?.stamp(this.label) ?? '';
    for (const [to, peer] of this.peers) {
      const writer = this.port.begin(to);
      const lengthAt = writer.claim(4);
      if (alignment) codec.string.write(writer, this.stamp);
      this.packing.pack(writer, this.states, peer.sent);
      writer.view.setUint32(lengthAt, writer.offset - lengthAt - 4, true);
      this.port.commit(writer);
      this.statesSent += peer.sent.length;
      peer.isAwaited = true;
    }
    this.rank.flush();
    this.missing = this.peers.size;
    this.messages += this.peers.size;
    const awaited = (): string =>
      [...this.peers.keys()].filter((rank) => this.peers.get(rank)?.isAwaited).join(', ');
    const { promise } = (this.waiting = this.rank.suspend(
      () => `${this.label} on rank ${awaited()}`,
      'validate',
    ));
    for (const [from, reader] of this.early) this.receive(reader, from);
    this.early.clear();
    this.finishIfComplete();
    return promise;
  }

  private receive(reader: Reader, from: number): void {
    const start = reader.offset;
    const length = codec.u32.read(reader);
    const peer = this.peers.get(from);
    if (peer?.isAwaited) {
      this.rank.alignment?.compare(this.stamp, codec.string.read(reader), from);
      this.packing.unpack(reader, this.states, peer.ghosts);
      peer.isAwaited = false;
      this.missing--;
      this.finishIfComplete();
    } else {
      const kept = this.earlyBuffers.get(from) ?? new Writer();
      this.earlyBuffers.set(from, kept);
      kept.offset = 0;
      kept.append(reader, start, reader.take(length) + length);
      this.early.set(from, new Reader(kept.view.buffer));
    }
  }

  private finishIfComplete(): void {
    if (this.missing > 0) return;
    this.waiting?.resume();
    this.waiting = undefined;
  }
}
