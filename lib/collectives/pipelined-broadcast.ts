import type { Reader } from '../codecs/cursors.js';
import { f64, u32 } from '../codecs/scalars.js';
import { string } from '../codecs/string.js';
import type { Ledger } from '../ledgers/ledger.js';
import type { PortDirectory } from '../messages/directory.js';
import type { Port } from '../messages/port.js';
import type { Sender } from '../messages/sender.js';
import { positionInTree } from './tree.js';

/** The bytes in a piece. With its headers a piece fits in one of MPI's packets. */
const PIECE = 31 * 1024;
/** How many bytes a rank asks for beyond those that it has. */
const WINDOW = 8 * PIECE;

interface PipelineNeeds {
  readonly id: number;
  readonly size: number;
  readonly directory: Pick<PortDirectory, 'addControl'>;
  readonly sender: Pick<Sender, 'flushTo'>;
}

/** One buffer on its way through this rank. A child may ask for it before it has begun here. */
class Transfer {
  memory: ArrayBufferLike | undefined = undefined;
  done = (): void => {};
  parent = -1;
  // In bytes: what this rank has, and has asked for, and what each child has asked for and been sent.
  filled = 0;
  asked = 0;
  readonly children = new Map<number, { asked: number; sent: number }>();

  child(rank: number): { asked: number; sent: number } {
    if (!this.children.has(rank)) this.children.set(rank, { asked: 0, sent: 0 });
    return this.children.get(rank) as { asked: number; sent: number };
  }
}

/** Spreads large buffers down a tree, straight from memory to memory. A rank gets only what it asks for, so little waits in between. */
export class PipelinedBroadcast {
  private readonly port: Port;
  private readonly transfers = new Map<string, Transfer>();

  constructor(
    private readonly needs: PipelineNeeds,
    ledger: Ledger,
  ) {
    this.port = needs.directory.addControl('pieces', ledger, (reader, count, from) => {
      for (let i = 0; i < count; i++) this.receive(reader, from);
    });
  }

  /**
   * Copies the root's memory into every rank's. All ranks give the same key and size. `done` is called when this rank
   * has all the bytes and has passed them on.
   */
  spread(key: string, root: number, memory: ArrayBufferLike, done: () => void): void {
    const { id, size } = this.needs;
    const { parent, children } = positionInTree((id - root + size) % size, size);
    const transfer = Object.assign(this.transfer(key), { memory, done });
    if (id === root) transfer.filled = transfer.asked = memory.byteLength;
    else transfer.parent = (parent + root) % size;
    for (const child of children) transfer.child((child + root) % size);
    this.advance(key, transfer);
  }

  private transfer(key: string): Transfer {
    if (!this.transfers.has(key)) this.transfers.set(key, new Transfer());
    return this.transfers.get(key) as Transfer;
  }

  private receive(reader: Reader, from: number): void {
    const key = string.read(reader);
    const transfer = this.transfer(key);
    if (from !== transfer.parent) transfer.child(from).asked = f64.read(reader);
    else {
      const length = u32.read(reader);
      reader.readInto(new Uint8Array(transfer.memory as ArrayBufferLike, transfer.filled, length));
      transfer.filled += length;
    }
    this.advance(key, transfer);
  }

  private advance(key: string, transfer: Transfer): void {
    const { memory, filled, parent } = transfer;
    if (memory === undefined) return;
    const total = memory.byteLength;
    if (transfer.asked < Math.min(total, filled + WINDOW / 2)) {
      const asked = (transfer.asked = Math.min(total, filled + WINDOW));
      this.send(parent, key, asked);
    }
    for (const [rank, child] of transfer.children) {
      for (const end = Math.min(filled, child.asked); child.sent < end;) {
        const piece = new Uint8Array(memory, child.sent, Math.min(PIECE, end - child.sent));
        this.send(rank, key, piece);
        child.sent += piece.length;
      }
      if (child.sent === total) transfer.children.delete(rank);
    }
    if (filled < total || transfer.children.size > 0) return;
    this.transfers.delete(key);
    transfer.done();
  }

  /** Sends a request up, or a piece down. */
  private send(to: number, key: string, content: number | Uint8Array): void {
    const writer = this.port.begin(to);
    string.write(writer, key);
    if (typeof content === 'number') f64.write(writer, content);
    else {
      u32.write(writer, content.length);
      writer.appendArray(content);
    }
    this.port.commit(writer);
    this.needs.sender.flushTo(to);
  }
}
