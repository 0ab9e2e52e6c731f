import { codec, type DistributedObject } from '../../lib/index.js';
import { InputError } from '../text/input-error.js';
import type { Chunk, Format } from './formats.js';
import { type Dealt, nameOf, type Stream, streamChunks } from './stream.js';

/** A chunk, or the message of what is wrong with the input, or nothing at its end. Only a rank's first chunk of a stream has the head. */
type Answer<Head> =
  (Omit<Dealt<Head>, 'head'> & { head: Head | undefined; fault: string | undefined }) | undefined;

/**
 * Ranks ask a stream's reader for one chunk after another, so a slow rank gets fewer, and none piles up. A rank that fails leaves at once,
 * and so can catch the error, while its object goes on answering until all have left.
 */
export class Dealer<Head> {
  private readonly ask: (index: number, wantsHead: boolean) => Promise<Answer<Head>>;
  private readonly tellReaders: () => void;
  /** Resolves when no rank will ask this one again. */
  private readonly allLeft: Promise<void>;
  private coming: Promise<Answer<Head>> | undefined;

  constructor(
    private readonly object: DistributedObject,
    format: Format<Head>,
    private readonly streams: Stream<Head>[],
  ) {
    const { id, size } = object.rank;
    const open = new Map<number, AsyncGenerator<Dealt<Head>, void>>();
    const { bytes, f64, string, optional } = codec;
    const answer = codec.struct({
      bytes,
      line: f64,
      head: optional(codec.cloned<Head>()),
      fault: optional(string),
    });
    const faults = new Map<number, string>();
    const next = object.procedure(
      codec.tuple(codec.u32, codec.bool),
      optional(answer),
      async ([index, wantsHead]) => {
        const chunks = open.get(index) ?? streamChunks(streams[index], format);
        open.set(index, chunks);
        try {
          const { value } = await chunks.next();
          if (value) return { ...value, head: wantsHead ? value.head : undefined, fault: undefined };
        } catch (error) {
          faults.set(index, (error as Error).message);
        }
        return faults.has(index)
          ? { bytes: new Uint8Array(0), line: 0, head: undefined, fault: faults.get(index) }
          : undefined;
      },
      { category: 'read' },
    );
    this.ask = (index, wantsHead) => next.call(streams[index].reader, [index, wantsHead]);

    const readers = new Set(streams.map(({ reader }) => reader));
    let [remaining, resolve] = [size, (): void => {}];
    this.allLeft = readers.has(id) ? new Promise((given) => (resolve = given)) : Promise.resolve();
    const leaves = object.handler(codec.none, () => void (--remaining === 0 && resolve()), {
      category: 'read',
    });
    this.tellReaders = () => readers.forEach((reader) => leaves.send(reader));
    object.onDispose(() => open.forEach((chunks) => void chunks.return()));
  }

  async deal(consume: (chunk: Chunk<Head>) => Promise<void>): Promise<void> {
    const { streams } = this;
    const isOwn = (index: number): number => Number(streams[index].reader === this.object.rank.id);
    for (const index of [...streams.keys()].sort((a, b) => isOwn(b) - isOwn(a))) {
      const path = nameOf(streams[index].path);
      let head: Head | undefined;
      this.coming = this.ask(index, true);
      for (let answer; (answer = await this.coming);) {
        const { bytes, line, fault } = answer;
        if (fault !== undefined) throw new InputError(fault);
        head ??= answer.head;
        // The next one travels while this one is worked on.
        this.coming = this.ask(index, false);
        this.coming.catch(() => {});
        await consume({
          bytes: Buffer.from(bytes.buffer),
          head: head as Head,
          path,
          run: line,
          line: () => line,
        });
      }
    }
  }

  /** Says that this rank will ask no more, and resolves when its object can be disposed of. */
  async leave(): Promise<void> {
    await this.coming?.catch(() => {});
    if (this.object.disposed) return;
    this.tellReaders();
    await this.allLeft;
  }
}
