/** Counts by powers of two: entry i is for values from 2^(i-1) up to 2^i, and entry 0 for those below 1. */
export type Histogram = number[];

export const emptyHistogram = (): Histogram => new Array<number>(42).fill(0);

export function record(histogram: Histogram, value: number, count: number): void {
  const bucket = value < 2 ** 31 ? 32 - Math.clz32(value) : Math.floor(Math.log2(value)) + 1;
  histogram[Math.min(histogram.length - 1, bucket)] += count;
}

export const addHistograms = (all: Histogram[]): Histogram =>
  emptyHistogram().map((_, bucket) => all.reduce((sum, histogram) => sum + (histogram[bucket] ?? 0), 0));

/** The upper end of the bucket below which a share of the values lie. */
export function quantile(histogram: Histogram, share: number): number {
  let left = share * histogram.reduce((a, b) => a + b, 0);
  return (
    2 **
    Math.max(
      0,
      histogram.findIndex((count) => count > 0 && (left -= count) <= 0),
    )
  );
}
