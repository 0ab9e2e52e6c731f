import type { Codec, DistributedObject, Procedure, Reader } from '../../lib/index.js';
import { BLOCK, lazily } from '../../lib/internal.js';
import type { Router } from '../batches/router.js';
import type { ElementFormat, ElementArray } from './elements.js';
import { IndexRouter } from './index-router.js';
import type { BlockCyclicLayout } from './layout.js';
import { lookupOf, updateLoopOf, prefetchOf } from './loops.js';

/**
 * Records of a local index and a place in the result, from `start` up to `end` of `source`. They are valid until the
 * message's handler returns.
 */
interface GatherRequest {
  /** The serial number of the caller's gather. */
  readonly gather: number;
  readonly source: Reader;
  readonly start: number;
  readonly end: number;
}

function fillPlaces({ space: { words }, payloads }: Router, first: number, count: number): void {
  for (let i = 0, at = payloads >> 2; i < count; i++) words[at + i] = first + i;
}

/**
 * Reads the elements at any indices. An answer has each element with its place, so it is copied from the message
 * straight into the result.
 */
export class Gathers {
  private readonly router: IndexRouter;
  private readonly procedure: Procedure<GatherRequest, GatherRequest | void>;
  private readonly results = new Map<number, ElementArray>();
  private serial = 0;

  constructor(
    object: DistributedObject,
    layout: BlockCyclicLayout,
    local: ElementArray,
    element: ElementFormat,
  ) {
    const [lookUp, put] = [
      lazily(() => lookupOf(local, element)),
      lazily(() => updateLoopOf('put', element)),
    ];
    const prefetch = prefetchOf(local);
    const stride = 4 + element.width;
    const readHeader = (source: Reader): GatherRequest => {
      const at = source.take(8);
      const start = source.take(source.view.getInt32(at + 4, true));
      return { gather: source.view.getInt32(at, true), source, start, end: source.offset };
    };
    const request: Codec<GatherRequest> = {
      name: 'indices',
      write(writer, { gather, source, start, end }) {
        const at = writer.claim(8);
        writer.view.setInt32(at, gather, true);
        writer.view.setInt32(at + 4, end - start, true);
        writer.append(source, start, end);
      },
      read: readHeader,
    };
    const answer: Codec<GatherRequest | void> = {
      name: element.name,
      write(writer, asked) {
        const { gather, source, start, end } = asked as GatherRequest;
        const bytes = ((end - start) >> 3) * stride;
        const at = writer.claim(8 + bytes);
        writer.view.setInt32(at, gather, true);
        writer.view.setInt32(at + 4, bytes, true);
        for (let next = start, to = at + 8; next < end; next += 8 * BLOCK, to += stride * BLOCK) {
          const stop = Math.min(end, next + 8 * BLOCK);
          prefetch?.(source.view, next, stop, 8);
          lookUp()(source.view, next, stop, writer.view, to);
        }
      },
      read: (reader) => {
        const { gather, start, end } = readHeader(reader);
        const result = this.results.get(gather);
        if (result !== undefined) put()(result, reader.view, start, end, stride);
      },
    };
    this.router = new IndexRouter(object.rank, layout, 4);
    this.procedure = object.procedure(request, answer, (asked) => asked, { category: 'get', ordered: true });
  }

  /** Fills `result` with the elements at the indices. A bad index throws at the call. */
  into(result: ElementArray, indices: ArrayLike<number>): Promise<ElementArray> {
    const gather = (this.serial = (this.serial + 1) | 0);
    const calls: Promise<unknown>[] = [];
    this.router.route(indices, fillPlaces, (owner, source, start, end) =>
      calls.push(this.procedure.call(owner, { gather, source, start, end })),
    );
    this.results.set(gather, result);
    return this.finish(gather, calls, result);
  }

  private async finish(
    gather: number,
    calls: Promise<unknown>[],
    result: ElementArray,
  ): Promise<ElementArray> {
    try {
      await Promise.all(calls);
      return result;
    } finally {
      this.results.delete(gather);
    }
  }
}
