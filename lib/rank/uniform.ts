/** Gives its argument back. It tells `multipol check` that the value is the same on all ranks, where it cannot see that itself. */
export function uniform<T>(value: T): T {
  return value;
}
