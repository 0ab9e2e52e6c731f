// An update goes into the stage for its vertex's owner, and from there into the owner's log for the round.
import {
  codec,
  type DistributedObject,
  type Reader,
  type Reduction,
  specialise,
} from '../../../lib/index.js';
import { OPEN_ROUNDS, Rounds } from '../../batches/rounds.js';
import type { ElementFormat, ElementArray } from '../../global-array/elements.js';
import { updateKindOf } from '../../global-array/updates.js';
import type { Indices } from '../indices.js';
import { Changes } from './changes.js';
import { OPERATIONS } from './loops.js';
import { UpdateLog } from './update-log.js';

/** All stages together hold `STAGED` updates, but each holds at least `LEAST_STAGED`. */
const [STAGED, LEAST_STAGED] = [4096, 256];

type Update = (index: number, operation: Reduction, amount: number) => void;

/** All owners' stages, one after another. Their updates all have one operation. */
interface UpdateStages {
  operation: Reduction;
  readonly capacity: number;
  /** By owner, the index of its stage's next free place. */
  readonly next: Int32Array;
  readonly vertices: Int32Array;
  readonly amounts: Float64Array;
}

interface SlowPaths {
  readonly refuse: Update;
  readonly switchTo: (operation: Reduction) => void;
  readonly flush: (owner: number) => void;
}

function updatingCode(
  stages: UpdateStages,
  { partition, ghosts, first, length }: Indices,
  { least, most }: ElementFormat,
  { refuse, switchTo, flush }: SlowPaths,
): Update {
  const { owners, shift, firsts, counts, span } = partition;
  const { capacity, next, vertices, amounts } = stages;
  const positions = ghosts?.positions;
  const isFloat = most === Infinity;
  return (index, operation, amount) => {
    const fits = amount >= least && amount <= most && (isFloat || Math.floor(amount) === amount);
    if (index >>> 0 !== index || index >= length || typeof amount !== 'number' || !fits)
      refuse(index, operation, amount);
    if (operation !== stages.operation) switchTo(operation);
    let position = (index + first - span) | 0;
    if (positions === undefined) position += (position >> 31) & span;
    else position = positions[index];
    const owner = owners[position >> shift];
    const at = next[owner];
    const vertex = position - firsts[owner];
    if (vertex >= counts[owner]) refuse(index, operation, amount);
    vertices[at] = vertex;
    amounts[at] = amount;
    next[owner] = at + 1;
    if (((at + 1) & (capacity - 1)) === 0) flush(owner);
  };
}

/** The one-way changes of some values. They take effect together, when a round ends. */
export class VertexUpdates {
  readonly update: Update;
  readonly changes: Changes;
  /** The number of updates that this rank has flushed, in all and before the current round. */
  made = 0;
  private madeBefore = 0;
  /** The number of updates that all ranks have applied since the last `changed`. */
  unreported = 0;
  private readonly stages: UpdateStages;
  private readonly rounds: Rounds;
  /** The log for each open round and each operation. */
  private readonly logs: (UpdateLog | undefined)[][] = Array.from({ length: OPEN_ROUNDS }, () => []);
  /** For each operation, the logs that have been applied and can be reused. */
  private readonly freeLogs: UpdateLog[][] = OPERATIONS.map(() => []);

  constructor(
    private readonly object: DistributedObject,
    private readonly indices: Indices,
    private readonly local: ElementArray,
    private readonly element: ElementFormat,
  ) {
    const { size } = object.rank;
    const capacity = Math.max(LEAST_STAGED, 2 ** Math.floor(Math.log2(STAGED / size)));
    this.changes = new Changes(local.length);
    this.rounds = new Rounds(object, 'update', (reader, _, round) => this.receive(reader, round));
    this.stages = {
      operation: 'min',
      capacity,
      next: new Int32Array(size).map((_, owner) => owner * capacity),
      vertices: new Int32Array(size * capacity),
      amounts: new Float64Array(size * capacity),
    };
    this.update = specialise(updatingCode, element.name)(this.stages, indices, element, {
      refuse: (index, operation, amount) => this.check(index, operation, amount),
      switchTo: (operation) => this.switchTo(operation),
      flush: (owner) => this.flush(owner),
    });
  }

  /** Collective. Applies the updates that the ranks have made before their calls. */
  async settle(label: string): Promise<void> {
    const round = this.rounds.current;
    this.flushAll();
    const made = this.made - this.madeBefore;
    this.madeBefore = this.made;
    const total = await this.rounds.end(label, made);
    this.unreported += total;
    this.logs[round].splice(0).forEach((log, kind) => {
      log?.applyAll(this.changes);
      if (log) this.freeLogs[kind].push(log);
    });
  }

  /**
   * Checks in full an update that failed the quick test. It lets only a sum pass, whose amount need not fit the values'
   * type.
   */
  private check(index: number, operation: Reduction, amount: number): void {
    this.indices.locate(index);
    if (Number.isNaN(amount)) throw new RangeError('An update cannot be NaN');
    if (operation !== 'sum' || !Number.isSafeInteger(amount)) this.element.check(amount);
  }

  private switchTo(operation: Reduction): void {
    updateKindOf(operation, this.element); // It throws for an operation that these values cannot have.
    this.flushAll();
    // V8 compares literal strings by address, so the stage keeps the literal and not a string that the program may have
    // built.
    this.stages.operation = OPERATIONS[OPERATIONS.indexOf(operation)];
  }

  private flushAll(): void {
    for (let owner = 0; owner < this.stages.next.length; owner++) this.flush(owner);
  }

  private flush(owner: number): void {
    const { stages, rounds } = this;
    const [start, end] = [owner * stages.capacity, stages.next[owner]];
    if (start === end) return;
    stages.next[owner] = start;
    this.made += end - start;
    const kind = OPERATIONS.indexOf(stages.operation);
    const vertices = stages.vertices.subarray(start, end);
    const amounts = stages.amounts.subarray(start, end);
    if (owner === this.object.rank.id) {
      const log = this.logFor(rounds.current, kind);
      const at = log.claim(end - start);
      log.vertices.set(vertices, at);
      log.amounts.set(amounts, at);
      return;
    }
    const writer = rounds.begin(owner, 12 + 12 * (end - start));
    codec.u32.write(writer, kind);
    codec.u32.write(writer, end - start);
    writer.appendArray(vertices);
    writer.appendArray(amounts);
    rounds.commit(writer);
  }

  private receive(reader: Reader, round: number): void {
    const log = this.logFor(round, codec.u32.read(reader));
    const count = codec.u32.read(reader);
    const at = log.claim(count);
    reader.readInto(log.vertices.subarray(at, at + count));
    reader.readInto(log.amounts.subarray(at, at + count));
  }

  private logFor(round: number, kind: number): UpdateLog {
    return (this.logs[round][kind] ??=
      this.freeLogs[kind].pop() ?? new UpdateLog(OPERATIONS[kind], this.local, this.element));
  }
}
