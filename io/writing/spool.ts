import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { cannotWrite } from '../text/outputs.js';

const MEMORY_BYTES = 2 ** 25;
const PIECE_BYTES = 2 ** 20;

/** Keeps a rank's output until rank 0 fetches it: the first `MEMORY_BYTES` in memory, and the rest in an unlinked temporary file. */
export class Spool {
  private readonly pieces: Uint8Array[] = [];
  private bytes = 0;
  private fd: number | undefined;
  private position = 0;

  write(bytes: Uint8Array): void {
    if ((this.bytes += bytes.length) <= MEMORY_BYTES) return void this.pieces.push(bytes);
    try {
      if (this.fd === undefined) {
        const path = join(tmpdir(), `multipol-${crypto.randomUUID()}`);
        this.fd = openSync(path, 'wx+', 0o600);
        unlinkSync(path);
      }
      writeFileSync(this.fd, bytes);
    } catch (error) {
      throw cannotWrite(`a temporary file in ${tmpdir()}`, error as Error);
    }
  }

  /** The next piece, which is empty at the end. */
  take(): Uint8Array {
    const piece = this.pieces.shift();
    if (piece !== undefined || this.fd === undefined) return piece ?? new Uint8Array(0);
    const bytes = Buffer.allocUnsafe(PIECE_BYTES);
    const length = readSync(this.fd, bytes, 0, PIECE_BYTES, this.position);
    this.position += length;
    return bytes.subarray(0, length);
  }

  close(): void {
    if (this.fd !== undefined) closeSync(this.fd);
  }
}
