// The sequential part of the travelling salesman. It is given its bound and its memo, and does not know who else uses them.
import { readFileSync } from 'node:fs';

/** A set of cities and one city then fit a key of 32 bits. */
const MAX_CITIES = 27;
/** The length of a row in the tables. */
const ROW = 32;

export class Cities {
  readonly count: number;
  /** Rounded to whole numbers, with a row for each city. */
  readonly distances = new Int32Array(ROW * ROW);
  /** For each city the others, the nearest first. */
  readonly others = new Uint8Array(ROW * ROW);
  /** Half of a city's two shortest roads, which is the least that it adds to a trip. */
  readonly shares = new Int32Array(ROW);
  readonly longestTrip: number;

  constructor(points: [number, number][]) {
    const { distances } = this;
    this.count = points.length;
    for (const [from, [x, y]] of points.entries()) {
      const roads = points.map(([u, v], to) => ({ to, length: Math.round(Math.hypot(u - x, v - y)) }));
      distances.set(
        roads.map(({ length }) => length),
        ROW * from,
      );
      const sorted = roads.toSpliced(from, 1).sort((a, b) => a.length - b.length);
      this.others.set(
        sorted.map(({ to }) => to),
        ROW * from,
      );
      this.shares[from] = Math.floor((sorted[0].length + sorted[1].length) / 2);
    }
    this.longestTrip = this.count * Math.max(...distances);
  }

  static read(file: string | undefined): Cities {
    if (file === undefined) throw new Error('Usage: tsp.ts POINTS.json');
    const points: unknown = JSON.parse(readFileSync(file, 'utf8').replace(/^\ufeff/, ''));
    const isPoint = (point: unknown): point is [number, number] =>
      Array.isArray(point) &&
      point.length === 2 &&
      point.every((x) => typeof x === 'number' && Math.abs(x) <= 1e7);
    if (Array.isArray(points) && points.length >= 3 && points.length <= MAX_CITIES && points.every(isPoint))
      return new Cities(points);
    throw new Error(
      `${file} must have an array of 3 to ${MAX_CITIES} points, each [x, y] with numbers within 1e7 of 0`,
    );
  }
}

/** The start of a trip from city 0. */
export interface Path {
  order: number[];
  length: number;
  /** The shares of the cities that it has yet to visit. */
  rest: number;
}

export interface Bound {
  readonly bound: number;
  offer(length: number, order: number[]): void;
}

export interface Memo {
  get(key: number): number | undefined;
  set(key: number, length: number): void;
}

export interface Search {
  readonly start: Path;
  /** Whether no trip that starts so can be better than one that has been found, or that another path will find. */
  isHopeless(path: Path): boolean;
  /** With one more city, the nearest first. */
  extensionsOf(path: Path): Path[];
  /** Offers the better trips that start so. */
  complete(path: Path): void;
  /** How many paths have been taken up. */
  nodes(): number;
}

const setOf = ({ order }: Path): number => order.reduce((set, city) => set | (1 << city), 0);

export function searchOf({ count, distances, others, shares }: Cities, best: Bound, memo: Memo): Search {
  const trip = new Uint8Array(count);
  const nodes = new Float64Array(1);

  /** Notes the path in the memo if it is not hopeless. */
  function isHopeless(visited: number, last: number, length: number, rest: number): boolean {
    if (length + rest >= best.bound) return true;
    const key = (visited >>> 1) * ROW + last;
    const known = memo.get(key);
    if (known !== undefined && known <= length) return true;
    memo.set(key, length);
    nodes[0]++;
    return false;
  }

  function descend(size: number, visited: number, last: number, length: number, rest: number): void {
    trip[size - 1] = last;
    if (size === count && length + distances[last] < best.bound)
      best.offer(length + distances[last], [...trip]);
    for (let at = ROW * last, end = at + count - 1; at < end; at++) {
      const city = others[at];
      const more = visited | (1 << city);
      if (more === visited) continue;
      const longer = length + distances[ROW * last + city];
      const less = rest - shares[city];
      if (!isHopeless(more, city, longer, less)) descend(size + 1, more, city, longer, less);
    }
  }

  const lastOf = ({ order }: Path): number => order[order.length - 1];
  return {
    start: { order: [0], length: 0, rest: shares.subarray(1).reduce((a, b) => a + b) },
    isHopeless: (path) => isHopeless(setOf(path), lastOf(path), path.length, path.rest),
    extensionsOf(path) {
      const { order, length, rest } = path;
      const row = ROW * lastOf(path);
      return [...others.subarray(row, row + count - 1)]
        .filter((city) => !order.includes(city))
        .map((city) => ({
          order: [...order, city],
          length: length + distances[row + city],
          rest: rest - shares[city],
        }));
    },
    complete(path) {
      trip.set(path.order);
      descend(path.order.length, setOf(path), lastOf(path), path.length, path.rest);
    },
    nodes: () => nodes[0],
  };
}
