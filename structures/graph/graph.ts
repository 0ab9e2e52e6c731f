import {
  codec,
  type Codec,
  DistributedObject,
  type ObjectOptions,
  type Rank,
  type Scope,
  type Sendable,
  type TextColumn,
} from '../../lib/index.js';
import { checkCodec, checkInteger, checkOptions, show } from '../../lib/internal.js';
import type { ArrayType } from '../global-array/elements.js';
import { rankOf } from '../rank-of.js';
import { build, type BuiltGraph, type BuildSettings } from './building/build.js';
import { addColumns, checkWeight, keyOf } from './building/columns.js';
import { Draft } from './building/draft.js';
import { costs } from './costs.js';
import type { LocalEdges } from './local-edges.js';
import { type GraphOptions, OPTIONS, settingsOf } from './options.js';
import { type NumberArray, VertexValues, type VertexValuesOptions } from './values/vertex-values.js';
import type { VertexName } from './vertex-name.js';

/** Sends messages to vertices. Make it with a graph's `handler`. */
export interface VertexHandler<T> {
  /**
   * One-way. `rank.sync()` waits for it.
   * @param index One of this rank's vertices, or an element of `neighbours`.
   */
  send(index: number, value: Sendable<T>): void;
  /** Frees this rank's part. A message that comes afterwards fails the run, so `rank.sync()` first. */
  dispose(): void;
}

/**
 * A graph whose vertices are spread over the ranks, each with its edges. Any rank adds any edges, and after `build` the graph does not
 * change. A rank knows its own vertices by the indices from 0 up to `localCount`, and their neighbours on other ranks by higher ones.
 */
export class Graph {
  /** The rank that has this part of the graph. */
  readonly rank: Rank;
  /**
   * Whether every edge goes both ways.
   * @uniform
   */
  readonly undirected: boolean;
  private readonly object: DistributedObject;
  private readonly settings: BuildSettings;
  private drafted: Draft | undefined;
  private result: BuiltGraph | undefined = undefined;

  /**
   * Every rank constructs it, in the same order or under the same name.
   * @param parent The rank, or the object that this is a part of.
   */
  constructor(parent: Scope, options?: GraphOptions);
  /**
   * @param base The name of vertex 0, if there is the option `vertices`.
   * @internal
   */
  constructor(parent: Scope, options: GraphOptions, base: number);
  constructor(parent: Scope, options: GraphOptions = {}, base = 0) {
    this.rank = rankOf(parent, options, 'Graph');
    const { counted, sides, dropsLoops, dropsRepeats } = (this.settings = settingsOf(options, base));
    this.undirected = options.undirected === true;
    // The options go into the object's kind, so ranks that give different ones are reported as misaligned.
    const kind = [
      ...sides,
      counted?.vertices,
      options.weighted && 'weighted',
      dropsLoops && 'no loops',
      dropsRepeats && 'no repeats',
    ];
    this.object = new DistributedObject(
      parent,
      `Graph(${kind.filter(Boolean).join(', ')})`,
      options,
      OPTIONS,
    );
    this.drafted = new Draft(options.weighted === true);
    this.object.account(costs, () => {
      const { indices, rows = [] } = this.result ?? {};
      return {
        vertices: indices?.count ?? 0,
        edges: rows.reduce((sum, { neighbours }) => sum + neighbours.length, 0),
        ghosts: indices?.ghosts ? indices.length - indices.count : 0,
      };
    });
    this.object.onDispose(() => (this.drafted = this.result = undefined));
  }

  /**
   * How many vertices there are on all ranks.
   * @uniform
   */
  get vertexCount(): number {
    return this.built.indices.partition.vertices;
  }

  /**
   * How many edges there are on all ranks. One that goes both ways counts twice, unless it is a loop.
   * @uniform
   */
  get edgeCount(): number {
    return this.built.edges;
  }

  /** How many vertices this rank has. */
  get localCount(): number {
    return this.built.indices.count;
  }

  /**
   * The number of each of this rank's vertices, in ascending order. Vertices are numbered from 0 in the order in which the input first
   * names them, so a file gives the same numbers on any number of ranks.
   */
  get localNumbers(): Int32Array {
    return this.built.numbers();
  }

  /**
   * The edges that have been added so far. `readGraph` adds to them directly.
   * @internal
   */
  get draft(): Draft {
    this.object.parts.checkLive();
    if (this.drafted !== undefined) return this.drafted;
    throw new Error(`build() has been called on ${this.object.parts.title}, and it cannot change after that`);
  }

  /** Adds an edge, before `build`. It need not be between this rank's vertices. */
  addEdge(from: VertexName, to: VertexName, weight?: number): void {
    const draft = this.draftFor(weight);
    const vertices = this.settings.counted?.vertices;
    draft.add(
      keyOf(from, draft.names, vertices),
      keyOf(to, draft.names, vertices),
      draft.isWeighted ? checkWeight(weight as number) : 1,
    );
  }

  /** Like `addEdge` for each index of some columns, which it copies. It takes those of `readColumns` without making strings. */
  addEdges(
    from: ArrayLike<VertexName> | TextColumn,
    to: ArrayLike<VertexName> | TextColumn,
    weights?: ArrayLike<number>,
  ): void {
    addColumns(this.draftFor(weights), this.settings.counted?.vertices, [from, to], weights);
  }

  /** Collective. Numbers the vertices, deals them to the ranks so that each has about as many edges, and sends every edge to its row. */
  build(): Promise<void> {
    const run = async (): Promise<void> => {
      const { draft } = this;
      this.drafted = undefined;
      // A rank that leaves the call out is then reported by this name, and not by that of a step.
      const allCalled = this.object.parts.group.barrier('build()');
      [this.result] = await Promise.all([build(this.object, draft, this.settings), allCalled]);
    };
    return this.rank.mustAwait(this.object.parts.group.describe('build()'), run());
  }

  /** The edges that leave this rank's vertices, or with `'in'` those that enter them. In an undirected graph the two are the same. */
  localEdges(direction: 'out' | 'in' = 'out'): LocalEdges {
    if (direction !== 'out' && direction !== 'in')
      throw new TypeError(`localEdges takes 'out' or 'in', not ${show(direction)}`);
    const { sides } = this.settings;
    if (!this.undirected && !sides.includes(direction))
      throw new Error(`The graph has no edges '${direction}', since it was made with only: '${sides[0]}'`);
    return this.built.rows[this.undirected ? 0 : sides.indexOf(direction)];
  }

  /** What the input calls one of this rank's vertices. */
  localName(vertex: number): string {
    if (this.localCount === 0) this.built.indices.refuse(vertex);
    return this.built.names.nameOf(
      checkInteger("One of this rank's vertices", vertex, 0, this.localCount - 1),
    );
  }

  /** Gives the vertex with a name on the rank that has it, and `undefined` on the others. */
  findLocal(name: VertexName): number | undefined {
    if (!['string', 'number', 'bigint'].includes(typeof name))
      throw new TypeError(`findLocal takes the name of a vertex, not ${show(name)}`);
    return this.built.names.find(String(name));
  }

  /**
   * Gives the rank of the vertex with a number, and its index there. With these a program can send to any vertex.
   * @uniform
   */
  locate(number: number): { owner: number; vertex: number } {
    const { partition } = this.built.indices;
    return partition.locate(checkInteger("A vertex's number", number, 0, partition.vertices - 1));
  }

  /**
   * Constructs a number for each vertex. Every rank does so, in the same order or under the same name.
   * @constructs
   */
  values<A extends NumberArray>(Type: ArrayType<A>, options: VertexValuesOptions = {}): VertexValues<A> {
    return new VertexValues(this.object, this.built, Type, options);
  }

  /**
   * Constructs a handler for messages to vertices. `fn` is called on the rank of the vertex, with its index there.
   * @constructs
   */
  handler<T>(
    payload: Codec<T>,
    fn: (vertex: number, value: T) => unknown,
    options: ObjectOptions = {},
  ): VertexHandler<T> {
    const { indices } = this.built;
    checkCodec(payload);
    checkOptions("A graph's handler", options, ['name']);
    if (typeof fn !== 'function')
      throw new TypeError(`handler takes a codec and a function, not ${show(fn)}`);
    const message = codec.tuple(codec.u32, payload);
    const handler = this.object.handler(message, ([vertex, value]) => fn(vertex, value), options);
    return {
      send(index, value) {
        const [owner, vertex] = indices.locate(index);
        handler.send(owner, [vertex, value] as Sendable<[number, T]>);
      },
      dispose: () => handler.dispose(),
    };
  }

  /** Frees this rank's part, with all its values and handlers. */
  dispose(): void {
    this.object.dispose();
  }

  private get built(): BuiltGraph {
    if (this.result !== undefined) return this.result;
    this.object.parts.checkLive();
    throw new Error(`${this.object.parts.title} is not built yet: await its build() first`);
  }

  private draftFor(weight: unknown): Draft {
    const { draft } = this;
    if (draft.isWeighted || weight === undefined) return draft;
    throw new TypeError('An edge has a weight, but the graph has none: give it the option weighted');
  }
}
