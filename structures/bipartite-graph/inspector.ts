import { codec, type DistributedObject, type Rank, Snapshot } from '../../lib/index.js';
import { HashTable } from '../hash-table/hash-table.js';
import { AddedNodes } from './added-nodes.js';
import { COLOURS } from './local-nodes.js';
import { CommunicationSchedule } from './schedule.js';

/** The nodes or edges that are processed between two chances to serve messages. */
const STEP = 4096;
/** The directory has this in place of the address of a node that two ranks have added. */
const DUPLICATE = -1;

/**
 * Works out, once, which states go where. An id does not tell its node's rank, so all nodes go into a table. A rank looks all its ghosts up
 * there at once, and then tells each owner in one message which states it wants.
 */
export class Inspector<T> {
  readonly added = [new AddedNodes<T>(), new AddedNodes<T>()];
  readonly schedules = [new CommunicationSchedule(), new CommunicationSchedule()];
  /** By id, the place of each local node and ghost: twice its index, plus its colour. */
  readonly places = new Map<number, number>();
  private firstFault: string | undefined;

  constructor(
    private readonly rank: Rank,
    private readonly object: DistributedObject,
  ) {}

  /** Collective. Gives, for each colour, the index of every edge's source among the other colour's states. */
  async inspect(): Promise<Uint32Array[]> {
    const { rank, object, added, schedules } = this;
    const snapshot = new Snapshot(object);
    // A node's address is its place times the number of ranks, plus its rank.
    const directory = new HashTable(object, {
      key: codec.f64,
      value: codec.f64,
      onDuplicate: () => DUPLICATE,
      snapshot,
    });
    const subscribe = object.handler(
      codec.tuple(codec.u8, codec.u32Array),
      ([colour, nodes], from) => void (schedules[colour].peer(from).sent = nodes),
      { snapshot },
    );
    for (const [colour, { ids }] of added.entries())
      await this.inSteps(ids.length, (start, end) => {
        const addresses = new Float64Array(end - start).map(
          (_, i) => (2 * (start + i) + colour) * rank.size + rank.id,
        );
        directory.insertMany(ids.slice(start, end), addresses);
      });
    const indices = added.map(({ sources }) => new Uint32Array(sources.length));
    for (const own of [0, 1])
      await this.inSteps(indices[own].length, (start, end) =>
        this.findSources(own, start, end, indices[own]),
      );
    this.places.clear();

    await snapshot.sync();
    if (directory.localStatistics.duplicates > 0)
      for (const [id, address] of directory.localEntries())
        if (address === DUPLICATE) this.noteFault(`node ${id} was added on two ranks`);
    for (const [colour, { ghosts }] of schedules.entries())
      for (const [owner, nodes] of this.assignGhosts(colour, await directory.getMany(ghosts)))
        subscribe.send(owner, [colour, Uint32Array.from(nodes)]);
    await snapshot.sync();
    directory.dispose();

    const fault = await object.allReduce(this.firstFault, (first, second) => first ?? second);
    if (fault !== undefined) throw new RangeError(`The graph cannot be connected: ${fault}`);
    return indices;
  }

  private inSteps(count: number, step: (start: number, end: number) => void): Promise<void> {
    return this.rank.forEach(Math.ceil(count / STEP), (i) => step(i * STEP, Math.min(count, (i + 1) * STEP)));
  }

  /** Finds the sources of some edges of one colour, and makes a ghost for each that is new. */
  private findSources(own: number, start: number, end: number, indices: Uint32Array): void {
    const { places } = this;
    const { ids } = this.added[own];
    const [readers, sources] = [this.added[own].readers.values, this.added[own].sources.values];
    const { ghosts, readers: readersOfGhosts } = this.schedules[1 - own];
    for (let edge = start; edge < end; edge++) {
      const id = sources[edge];
      let place = places.get(id);
      if (place === undefined) {
        place = 2 * (this.added[1 - own].ids.length + ghosts.push(id) - 1) + 1 - own;
        places.set(id, place);
        readersOfGhosts.push(ids[readers[edge]]);
      } else if ((place & 1) === own) this.noteConflict(id, ids[readers[edge]], own, place >> 1);
      indices[edge] = place >> 1;
    }
  }

  /**
   * Handles an edge whose source this rank already has in the reader's own colour. If the source is a ghost, only the
   * directory knows which of its edges is wrong, so it is looked up under both colours.
   */
  private noteConflict(id: number, reader: number, colour: number, index: number): void {
    if (index < this.added[colour].ids.length) return this.noteColourFault(id, reader, colour);
    const { ghosts, readers } = this.schedules[1 - colour];
    ghosts.push(id);
    readers.push(reader);
  }

  /** Gives the nodes of a colour that each owner is to send, and notes the ghosts that they will fill. */
  private assignGhosts(colour: number, addresses: (number | undefined)[]): Map<number, number[]> {
    const schedule = this.schedules[colour];
    const wanted = new Map<number, number[]>();
    addresses.forEach((address, ghost) => {
      const [id, reader] = [schedule.ghosts[ghost], schedule.readers[ghost]];
      if (address === undefined)
        return this.noteFault(`node ${reader} has an edge from node ${id}, which no rank has added`);
      if (address === DUPLICATE) return;
      const owner = address % this.rank.size;
      const place = (address - owner) / this.rank.size;
      if ((place & 1) !== colour) return this.noteColourFault(id, reader, 1 - colour);
      if (!wanted.has(owner)) wanted.set(owner, []);
      wanted.get(owner)?.push(place >> 1);
      schedule.peer(owner).ghosts.push(this.added[colour].ids.length + ghost);
    });
    return wanted;
  }

  private noteColourFault(id: number, reader: number, colour: number): void {
    this.noteFault(`the edge from node ${id} to node ${reader} joins two ${COLOURS[colour]} nodes`);
  }

  private noteFault(text: string): void {
    this.firstFault ??= text;
  }
}
