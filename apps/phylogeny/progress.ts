import {
  type Checkpointable,
  type CheckpointPart,
  codec,
  type Handler,
  type Rank,
  Reader,
  Writer,
} from 'multipol';
import type { Branch, Discoveries } from './explorer.js';
import { pack, type PackedSet, unpack } from './packed-set.js';

const set = codec.array(codec.u32);
export const branch = codec.struct<Branch>({ chosen: set, candidates: set });
export const discoveries = codec.struct<Discoveries>({
  successes: codec.array(codec.string),
  failures: codec.array(set),
});
const saved = codec.struct({
  explored: codec.f64,
  postponed: codec.array(branch),
  successes: codec.array(set),
});

interface Search {
  /** How many distinct characters there are. */
  readonly characters: number;
  readonly learn: Handler<Discoveries>;
  readonly successes: () => readonly PackedSet[];
  /** Sends the others what this rank alone knows. */
  readonly share: () => void;
  readonly add: (task: Branch) => void;
}

/** What a rank has done, beyond its waiting tasks. Failures are not saved, since they only spare tests. */
export class Progress implements Checkpointable {
  explored = 0;
  /** The tasks that came after the time limit. */
  readonly postponed: Branch[] = [];

  constructor(
    private readonly rank: Rank,
    private readonly search: Search,
  ) {}

  checkpointPart(): CheckpointPart {
    const { rank, search } = this;
    return {
      kind: saved.name,
      pause: () => Promise.resolve((search.share(), () => {})),
      save: () => {
        const writer = new Writer();
        const successes = rank.id === 0 ? search.successes().map(unpack) : [];
        saved.write(writer, { explored: this.explored, postponed: this.postponed, successes });
        return [new Uint8Array(writer.view.buffer, 0, writer.offset)];
      },
      beginLoad: () => (block) => {
        const { explored, postponed, successes } = saved.read(new Reader(new Uint8Array(block).buffer));
        this.explored += explored;
        postponed.forEach(search.add);
        const news = { successes: successes.map((set) => pack(set, search.characters)), failures: [] };
        for (let to = 0; to < rank.size; to++) search.learn.send(to, news);
      },
    };
  }
}
