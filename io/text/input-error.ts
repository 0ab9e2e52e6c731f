/** The user's file or option is at fault. The command prints the message alone, with no stack. */
export class InputError extends Error {
  override readonly name = 'InputError';
}
