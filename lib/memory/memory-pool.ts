/** A pool keeps no more bytes or blocks than these. */
const MAX_BYTES = 16 * 2 ** 20;
const MAX_BLOCKS = 8;

/** Keeps the memory of a few large frames for the next ones, since fresh pages cost many times what filling them does. */
export class MemoryPool {
  private readonly blocks: ArrayBufferLike[] = [];
  private bytes = 0;

  /** A block of at least this size, if there is one. */
  take(least: number): ArrayBufferLike | undefined {
    const index = this.blocks.findLastIndex(({ byteLength }) => byteLength >= least);
    if (index < 0) return undefined;
    this.bytes -= this.blocks[index].byteLength;
    return this.blocks.splice(index, 1)[0];
  }

  give(block: ArrayBufferLike): void {
    if (block.byteLength > MAX_BYTES) return;
    this.blocks.push(block);
    this.bytes += block.byteLength;
    while (this.bytes > MAX_BYTES || this.blocks.length > MAX_BLOCKS)
      this.bytes -= this.blocks.shift()?.byteLength ?? 0;
  }
}
