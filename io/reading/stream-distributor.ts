import { codec, type DistributedObject } from '../../lib/index.js';
import { InputError } from '../text/input-error.js';
import type { RecordChunk, RecordFormat } from './record-format.js';
import { nameOf, type StreamChunk, streamChunks, type StreamInput } from './stream.js';

/** A chunk, an error's message, or `undefined` at the stream's end. Only a rank's first chunk of a stream carries the head. */
type Answer<Head> =
  | (Omit<StreamChunk<Head>, 'head'> & { head: Head | undefined; errorMessage: string | undefined })
  | undefined;

/**
 * Distributes the chunks of streams on demand: a rank asks the stream's reader for one chunk after another, so a slow rank gets
 * fewer and no queue builds up. A rank that fails leaves at once, so that it can catch the error, but its object answers until all
 * ranks have left.
 */
export class StreamDistributor<Head> {
  private readonly ask: (index: number, wantsHead: boolean) => Promise<Answer<Head>>;
  private readonly sendLeave: () => void;
  /** Resolves when no rank will ask this one again. */
  private readonly allLeft: Promise<void>;
  private prefetched: Promise<Answer<Head>> | undefined;

  constructor(
    private readonly object: DistributedObject,
    format: RecordFormat<Head>,
    private readonly streams: StreamInput<Head>[],
  ) {
    const { id, size } = object.rank;
    const openStreams = new Map<number, AsyncGenerator<StreamChunk<Head>, void>>();
    const { bytes, f64, string, optional } = codec;
    const answer = codec.struct({
      bytes,
      line: f64,
      head: optional(codec.cloned<Head>()),
      errorMessage: optional(string),
    });
    const errorMessages = new Map<number, string>();
    const next = object.procedure(
      codec.tuple(codec.u32, codec.bool),
      optional(answer),
      async ([index, wantsHead]) => {
        const chunks = openStreams.get(index) ?? streamChunks(streams[index], format);
        openStreams.set(index, chunks);
        try {
          const { value } = await chunks.next();
          if (value) return { ...value, head: wantsHead ? value.head : undefined, errorMessage: undefined };
        } catch (error) {
          errorMessages.set(index, (error as Error).message);
        }
        return errorMessages.has(index)
          ? { bytes: new Uint8Array(0), line: 0, head: undefined, errorMessage: errorMessages.get(index) }
          : undefined;
      },
      { category: 'read' },
    );
    this.ask = (index, wantsHead) => next.call(streams[index].reader, [index, wantsHead]);

    const readers = new Set(streams.map(({ reader }) => reader));
    let [remaining, resolve] = [size, (): void => {}];
    this.allLeft = readers.has(id) ? new Promise((given) => (resolve = given)) : Promise.resolve();
    const leaveHandler = object.handler(codec.none, () => void (--remaining === 0 && resolve()), {
      category: 'read',
    });
    this.sendLeave = () => readers.forEach((reader) => leaveHandler.send(reader));
    object.onDispose(() => openStreams.forEach((chunks) => void chunks.return()));
  }

  async consumeAll(consume: (chunk: RecordChunk<Head>) => Promise<void>): Promise<void> {
    const { streams } = this;
    const isOwn = (index: number): number => Number(streams[index].reader === this.object.rank.id);
    for (const index of [...streams.keys()].sort((a, b) => isOwn(b) - isOwn(a))) {
      const path = nameOf(streams[index].path);
      let head: Head | undefined;
      this.prefetched = this.ask(index, true);
      for (let answer; (answer = await this.prefetched);) {
        const { bytes, line, errorMessage } = answer;
        if (errorMessage !== undefined) throw new InputError(errorMessage);
        head ??= answer.head;
        // The next chunk travels while this one is consumed.
        this.prefetched = this.ask(index, false);
        this.prefetched.catch(() => {});
        await consume({
          bytes: Buffer.from(bytes.buffer),
          head: head as Head,
          path,
          order: line,
          line: () => line,
        });
      }
    }
  }

  /** Tells the readers that this rank will ask for no more chunks, and resolves when its object can be disposed of. */
  async leave(): Promise<void> {
    await this.prefetched?.catch(() => {});
    if (this.object.disposed) return;
    this.sendLeave();
    await this.allLeft;
  }
}
