import { closeSync, constants, openSync, readSync } from 'node:fs';

export const PIECE_BYTES = 2 ** 20;
/** The first piece is small, since a reader first looks at a few lines, several times over. */
const SMALL_PIECE_BYTES = 2 ** 16;

/**
 * Bytes, a piece at a time. A piece is valid only until the next is asked for. An empty one says that a pipe has no more yet, and
 * whatever converts pieces passes it on.
 */
export type BytePieces = Generator<Buffer, void>;

export const NOT_YET: Buffer = Buffer.alloc(0);

export function* storedPieces(path: string, size: number): BytePieces {
  // The buffer has some slack, since a device reports the size 0.
  const buffer = Buffer.allocUnsafe(Math.min(PIECE_BYTES, size + 1024));
  // Opening a named pipe would otherwise wait for a writer.
  const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    for (let at = 0; ;) {
      const wanted = at === 0 ? SMALL_PIECE_BYTES : PIECE_BYTES - (at % PIECE_BYTES);
      const length = readSync(fd, buffer, 0, Math.min(wanted, buffer.length), at);
      if (length === 0) return;
      at += length;
      yield buffer.subarray(0, length);
    }
  } finally {
    closeSync(fd);
  }
}

/**
 * Takes pieces until there are `enough` bytes, counting those in `before`, or the input ends. Gives `before` and the new bytes as
 * one buffer.
 */
export function* takePrefix(pieces: BytePieces, enough: number, before = NOT_YET): Generator<Buffer, Buffer> {
  const taken = [before];
  for (let { length } = before; length < enough;) {
    const { done, value } = pieces.next();
    if (done) break;
    if (value.length === 0) yield value;
    else taken.push(Buffer.from(value));
    length += value.length;
  }
  return Buffer.concat(taken);
}

/** Puts back what `takePrefix` has taken. */
export function* withPrefix(start: Buffer, rest: BytePieces): BytePieces {
  try {
    if (start.length > 0) yield start;
    yield* rest;
  } finally {
    rest.return();
  }
}
