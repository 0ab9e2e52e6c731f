import { codec, type DistributedObject, type Reader } from '../../lib/index.js';
import { OPEN_ROUNDS, Rounds } from './rounds.js';

const PIECE_BYTES = 2 ** 15;

interface ViewType<A> {
  new (buffer: ArrayBuffer): A;
}

/** Gives each rank an array from every rank, in pieces and with back-pressure. */
export class AllToAll {
  private readonly rounds: Rounds;
  /** By round and by sender, the memory that is being filled. */
  private readonly arrivals: (ArrayBuffer | undefined)[][] = Array.from({ length: OPEN_ROUNDS }, () => []);

  constructor(
    private readonly object: DistributedObject,
    category: string,
  ) {
    this.rounds = new Rounds(object, category, (reader, from, round) => this.receive(reader, from, round));
  }

  /** Collective. Resolves when all ranks have called it. */
  async meet(label: string): Promise<void> {
    await this.rounds.end(label);
  }

  /** Collective. Sends each rank its part, and resolves to the parts from all. This rank's own is not copied. */
  async exchange<A extends ArrayBufferView>(label: string, Type: ViewType<A>, parts: A[]): Promise<A[]> {
    const { rank } = this.object;
    const round = this.rounds.current;
    await rank.forEach(this.send(parts), () => {});
    await this.rounds.end(label);
    const arrived = this.arrivals[round].splice(0);
    return parts.map((own, from) => (from === rank.id ? own : new Type(arrived[from] ?? new ArrayBuffer(0))));
  }

  private *send(parts: ArrayBufferView[]): Generator<void, void> {
    const { id, size } = this.object.rank;
    for (let step = 1; step < size; step++) {
      const to = (id + step) % size;
      const { buffer, byteOffset, byteLength } = parts[to];
      for (let at = 0; at < byteLength; at += PIECE_BYTES) {
        const length = Math.min(PIECE_BYTES, byteLength - at);
        const writer = this.rounds.begin(to, length);
        codec.f64.write(writer, byteLength);
        codec.f64.write(writer, at);
        writer.appendArray(new Uint8Array(buffer, byteOffset + at, length));
        yield this.rounds.commit(writer);
      }
    }
  }

  private receive(reader: Reader, from: number, round: number): void {
    const total = codec.f64.read(reader);
    const at = codec.f64.read(reader);
    const memory = (this.arrivals[round][from] ??= new ArrayBuffer(total));
    reader.readInto(new Uint8Array(memory, at, Math.min(PIECE_BYTES, total - at)));
  }
}
