// Which rank has an entity, and the entity's local index there.
import type { Rank } from '../../lib/index.js';
import { specialise } from '../../lib/index.js';
import { checkInteger, show } from '../../lib/internal.js';

export interface EntityPlacement {
  /** Ranks that place the entities differently have different descriptions. */
  readonly description: string;
  /** How many entities this rank has. All of them lie from `first` up to `end`, with gaps under a user's `owner`. */
  readonly count: number;
  readonly first: number;
  readonly end: number;
  readonly owner: (entity: number) => number;
  /** Gives an entity's local index, or -1 if another rank has it. */
  readonly indexOf: (entity: number) => number;
}

export const checkEntity = (entity: number, entities: number): number =>
  checkInteger('An entity', entity, 0, entities - 1);

function blockCode(size: number, first: number, end: number): Pick<EntityPlacement, 'owner' | 'indexOf'> {
  return {
    owner: (entity) => (entity / size) | 0,
    indexOf: (entity) => (entity >= first && entity < end ? entity - first : -1),
  };
}

/** Gives each rank the block of entities that it has of a `GlobalArray` of the same length. */
export function byBlocks({ id, size: ranks }: Rank, entities: number): EntityPlacement {
  const size = Math.ceil(entities / ranks) | 0 || 1;
  const [first, end] = [id, id + 1].map((block) => Math.min(entities, block * size) | 0);
  return {
    description: 'in blocks',
    count: end - first,
    first,
    end,
    ...specialise(blockCode)(size, first, end),
  };
}

/**
 * `directory` has two words for every 32 entities: a bit for each that this rank has, and the local index of the first
 * such.
 */
function directoryCode(
  directory: Int32Array,
  owner: (entity: number) => number,
  ranks: number,
  refuse: (entity: number, rank: unknown) => never,
): Pick<EntityPlacement, 'owner' | 'indexOf'> {
  return {
    owner(entity) {
      const rank = owner(entity);
      return typeof rank === 'number' && rank >>> 0 === rank && rank < ranks ? rank : refuse(entity, rank);
    },
    indexOf(entity) {
      const at = (entity >>> 5) << 1;
      if ((directory[at] & (1 << entity)) === 0) return -1;
      let below = directory[at] & ~(-1 << entity);
      below -= (below >>> 1) & 0x55555555;
      below = (below & 0x33333333) + ((below >>> 2) & 0x33333333);
      return directory[at + 1] + (Math.imul((below + (below >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24);
    },
  };
}

/** Places the entities by the user's function, which it calls for all of them. */
export function byOwner(
  { id, size: ranks }: Rank,
  entities: number,
  ownerOf: (entity: number) => number,
): EntityPlacement {
  const refuse = (entity: number, rank: unknown): never => {
    throw new RangeError(
      `owner gave ${show(rank)} for entity ${entity}, but ranks go from 0 to ${ranks - 1}`,
    );
  };
  const directory = new Int32Array(2 * Math.ceil(entities / 32));
  const { owner, indexOf } = specialise(directoryCode, ownerOf)(directory, ownerOf, ranks, refuse);
  let [count, first, end, checksum] = [0, 0, 0, 0];
  for (let entity = 0; entity < entities; entity++) {
    const [rank, at] = [owner(entity), (entity >>> 5) << 1];
    checksum = Math.imul(checksum ^ (checksum >>> 15) ^ (rank + 1), 0x2c1b3c6d);
    if ((entity & 31) === 0) directory[at + 1] = count;
    if (rank !== id) continue;
    directory[at] |= 1 << entity;
    if (count++ === 0) first = entity;
    end = entity + 1;
  }
  const description = `placed by an owner with the checksum ${(checksum >>> 0).toString(16)}`;
  return { description, count, first, end, owner, indexOf };
}
