import { codec, type DistributedObject, type Handler, type Snapshot } from '../../lib/index.js';
import { AllToAll } from '../batches/all-to-all.js';
import { IdTable } from '../batches/id-table.js';
import { splitByOwner } from '../batches/split.js';
import { copyArray, type Words, type Workspace } from '../batches/workspace.js';

export const LABEL = 'labels()';

/**
 * Where two large sets meet, all their elements ask for the same link. So a rank caches this many of the links that it
 * has forwarded, and drops repeats.
 */
const FORWARDED_LINKS = 1024;
/** The parents that a rank asks for at a time. This bounds the requests that one owner can get. */
const LOOKUPS = 2 ** 18;

/**
 * The sets as trees that span the ranks. Each rank has the parents of one block of elements. A parent is never higher than its child, so
 * there is no circle, and a root is the least element of its set.
 */
export class DistributedForest {
  /** The first element of this rank's block. */
  readonly first: number;
  readonly parents: Words;
  linksHandled = 0;
  private readonly blockSize: number;
  private readonly links: Handler<Int32Array>;
  private readonly allToAll: AllToAll;
  private readonly forwarded: Words;

  constructor(
    private readonly object: DistributedObject,
    private readonly workspace: Workspace,
    snapshot: Snapshot,
    size: number,
  ) {
    const { id, size: ranks } = object.rank;
    this.blockSize = Math.ceil(size / ranks);
    this.first = Math.min(size, id * this.blockSize);
    this.forwarded = workspace.list(2 * FORWARDED_LINKS).clear();
    this.parents = workspace.list(Math.min(this.blockSize, size - this.first));
    workspace.kernels.ascend(this.parents.at, this.parents.end, this.first);
    this.links = object.handler(codec.i32Array, (pairs) => this.receive(pairs), {
      snapshot,
      category: 'union',
    });
    this.allToAll = new AllToAll(object, 'labels');
  }

  /** Sends each pair to the owner of its higher element, which joins the two trees. */
  link(pairs: Int32Array): void {
    const { workspace, blockSize } = this;
    if (pairs.length === 0) return;
    const [all, owners] = [workspace.joined([pairs]), workspace.list(pairs.length)];
    workspace.kernels.findLinkOwners(all.at, all.end, blockSize, owners.at);
    const { sorted, parts } = splitByOwner(workspace, all, owners, this.object.rank.size);
    parts.forEach(({ array }, owner) => array.length > 0 && this.links.send(owner, array));
    workspace.release(all, owners, sorted);
  }

  /** Collective. Makes every parent a root. Each turn halves the number of ranks that a path goes through. */
  async flatten(): Promise<void> {
    const { workspace, first, parents } = this;
    for (let hasMoved = true; hasMoved;) {
      const room = workspace.list(first === 0 ? 0 : parents.length);
      const foreign = room.upTo(workspace.kernels.shortenPaths(parents.at, parents.end, first, room.at));
      // A large set's root is asked for once, and not by each of its elements.
      const table = new IdTable();
      table.addAll(foreign.array);
      const found = await this.parentsOf(table.keys);
      const answers = workspace.joined([found]);
      workspace.gather(foreign, answers, foreign);
      workspace.kernels.replaceForeign(parents.at, parents.end, first, foreign.at);
      workspace.release(room, answers);
      const { keys } = table;
      hasMoved =
        (await this.object.allReduce(Number(found.some((parent, id) => parent !== keys[id])), 'max')) > 0;
    }
  }

  /** Collective. Resolves to the parent of each element. Every rank may ask for different ones. */
  async parentsOf(elements: Int32Array): Promise<Int32Array> {
    const found = new Int32Array(elements.length);
    const most = await this.object.allReduce(elements.length, 'max');
    for (let at = 0; at < most; at += LOOKUPS)
      await this.lookUp(elements.subarray(at, at + LOOKUPS), found.subarray(at));
    return found;
  }

  private async lookUp(elements: Int32Array, found: Int32Array): Promise<void> {
    const { workspace, allToAll, parents } = this;
    const [items, places] = [workspace.joined([elements]), workspace.list(elements.length)];
    workspace.kernels.divide(items.at, items.end, this.blockSize, places.at);
    const { sorted, parts } = splitByOwner(workspace, items, places, this.object.rank.size);
    workspace.release(items);
    const arrived = await allToAll.exchange<Int32Array>(
      LABEL,
      Int32Array,
      parts.map((part) => part.copy()),
    );
    const asked = workspace.joined(arrived);
    workspace.gather(asked, parents, asked);
    asked.partsLike(arrived).forEach((part, from) => copyArray(part.array, arrived[from]));
    workspace.release(asked);
    sorted.fill(...(await allToAll.exchange<Int32Array>(LABEL, Int32Array, arrived)));
    workspace.gather(places, sorted, places);
    copyArray(places.array, found);
    workspace.release(sorted, places);
  }

  private receive(pairs: Int32Array): void {
    const { workspace, parents, forwarded } = this;
    const list = workspace.joined([pairs]);
    const rest = list
      .upTo(
        workspace.kernels.linkPairs(
          list.at,
          list.end,
          this.first,
          parents.at,
          forwarded.at,
          FORWARDED_LINKS - 1,
        ),
      )
      .copy();
    workspace.release(list);
    this.linksHandled += pairs.length / 2;
    this.link(rest);
  }
}
