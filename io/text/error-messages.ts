// The wording of what is wrong with an input.

const MAX_CAUSE = 600;

/** Why a file cannot be read, by the code of the system's error. */
export const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EISDIR: 'it is a folder, not a file',
  EACCES: 'permission to read it was denied',
  ESPIPE: 'it is a pipe: save it to a file first',
  Z_BUF_ERROR: 'it is compressed with gzip, and cut short',
  Z_DATA_ERROR: 'it is compressed with gzip, and damaged',
  ERR_ENCODING_INVALID_ENCODED_DATA: 'it starts as UTF-16, but is damaged or cut short',
};

/** Shortens a message and escapes its control characters, since text from the file must not flood a terminal or drive it. */
export function printable(cause: string): string {
  const brief =
    cause.length > MAX_CAUSE ? `${cause.slice(0, MAX_CAUSE / 2)}...${cause.slice(-MAX_CAUSE / 2)}` : cause;
  return brief.replace(/\p{Cc}/gu, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
