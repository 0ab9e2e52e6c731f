import { Reader, Writer } from '../../../lib/index.js';
import type { Words } from '../../batches/workspace.js';
import { Names } from '../names.js';
import { type BuildContext, LABEL } from './context.js';
import { slotsFor } from './slots.js';

/** Identifies a run of the input by its rank and its index there. */
interface RunPlace {
  readonly rank: number;
  readonly index: number;
}

/**
 * Collective. Sends each rank its part of the keys, with their texts from `own`. Resolves to the keys from each rank,
 * translated into keys of `theirs`. This rank's part is translated in place.
 */
export async function exchangeKeys(
  { allToAll }: BuildContext,
  parts: Int32Array[],
  own: Names,
  theirs: Names,
): Promise<Int32Array[]> {
  const texts = parts.map((keys) => {
    const writer = new Writer();
    for (let i = 0; own.texts > 0 && i < keys.length; i++) if (keys[i] < 0) own.write(writer, keys[i]);
    return new Uint8Array(writer.view.buffer, 0, writer.offset);
  });
  const arrived = await allToAll.exchange<Int32Array>(LABEL, Int32Array, parts);
  for (const [from, bytes] of (await allToAll.exchange<Uint8Array>(LABEL, Uint8Array, texts)).entries()) {
    const [keys, reader] = [arrived[from], new Reader(bytes.buffer)];
    for (let i = 0; reader.offset < bytes.length; i++) if (keys[i] < 0) keys[i] = theirs.read(reader);
  }
  return arrived;
}

/** The names whose keeper is this rank, with the list of them that each rank has asked about. */
export class NameDirectory {
  private constructor(
    private readonly context: BuildContext,
    /** The slot of every name that was asked about. `asked` has each rank's part of this list. */
    private readonly slots: Words,
    private readonly asked: Words[],
    private readonly size: number,
  ) {}

  /** Collective. Sends each keeper its part of this rank's keys, and makes the directory of those that arrive. */
  static async open(context: BuildContext, parts: Words[], own: Names): Promise<NameDirectory> {
    const { object, workspace } = context;
    const names = new Names();
    const arrived = await exchangeKeys(
      context,
      parts.map(({ array }) => array),
      own,
      names,
    );
    const slots = workspace.joined(arrived);
    const asked = slots.partsLike(arrived);
    const range = [-names.texts, workspace.kernels.largest(slots.at, slots.end)];
    const { count, offset, keys } = await slotsFor(
      object.rank,
      workspace,
      asked.map(({ array }) => array),
      range,
    );
    if (keys !== undefined) workspace.release(keys);
    workspace.kernels.shift(slots.at, slots.end, offset, slots.at);
    return new NameDirectory(context, slots, asked, count);
  }

  /**
   * Collective. Gives a byte for each name that this rank has asked about, which is 1 if the name's first appearance in
   * the input is on this rank.
   * @param counts By keeper, how many names of each of this rank's runs have gone there.
   */
  async flagFirsts(order: RunPlace[], counts: Int32Array[]): Promise<Words> {
    const { allToAll, workspace } = this.context;
    const theirs = await allToAll.exchange<Int32Array>(LABEL, Int32Array, counts);
    const [seen, flags] = [workspace.bits(this.size), workspace.list(Math.ceil(this.slots.length / 4))];
    const flagsOf = ({ at }: Words): number => flags.at + (at - this.slots.at) / 4;
    const done = this.asked.map(() => 0);
    for (const { rank, index } of order) {
      const run = this.asked[rank].part(done[rank], (done[rank] += theirs[rank][index]));
      run.inSteps((at, end, offset) =>
        workspace.kernels.flagNew(at, end, seen.at, flagsOf(run) + offset / 4),
      );
    }
    const answers = this.asked.map((part) => new Uint8Array(flags.array.buffer, flagsOf(part), part.length));
    const own = workspace.joined(await allToAll.exchange<Uint8Array>(LABEL, Uint8Array, answers));
    workspace.release(seen, flags);
    return own;
  }

  /**
   * Collective. `parts` has the numbers of the flagged names, and -1 for the others. This fills in the number of every
   * name.
   */
  async shareNumbers(parts: Words[]): Promise<void> {
    const { slots, asked } = this;
    const { allToAll, workspace } = this.context;
    const given = workspace.joined(
      await allToAll.exchange<Int32Array>(
        LABEL,
        Int32Array,
        parts.map(({ array }) => array),
      ),
    );
    const numbers = workspace.list(this.size);
    workspace.scatter(slots, given, numbers);
    workspace.gather(slots, numbers, slots);
    const answers = await allToAll.exchange<Int32Array>(
      LABEL,
      Int32Array,
      asked.map(({ array }) => array),
    );
    parts.forEach((part, from) => part.fill(answers[from]));
    workspace.release(given, numbers, slots);
  }
}
