import type { Draft } from '../../structures/graph/building/draft.js';
import type { Graph } from '../../structures/graph/graph.js';
import type { EdgeSink } from './edge-format.js';

/** Adds a file's edges to a graph. */
export class DraftSink implements EdgeSink {
  readonly draft: Draft;

  constructor(private readonly graph: Graph) {
    this.draft = graph.draft;
  }

  keyOf(name: string): number {
    return this.draft.names.keyOf(name);
  }

  nameOf(key: number): string {
    return this.draft.names.nameOf(key);
  }

  add(from: number, to: number, weight: number, isUndirected: boolean): void {
    this.draft.add(from, to, weight);
    if (isUndirected && !this.graph.undirected && from !== to) this.draft.add(to, from, weight);
  }
}
