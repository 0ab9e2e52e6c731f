/** The first index at which a rising list is above a time, or its length. */
export function indexAfter(length: number, timeAt: (index: number) => number, time: number): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (timeAt(middle) <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}
