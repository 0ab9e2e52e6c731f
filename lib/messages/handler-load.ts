/** Why some of a handler's work waits on a rank. */
type LoadKind =
  /** The handler's promises have yet to settle. */
  | 'pending'
  /** Its fibers wait for a scheduler that runs them in order of arrival. */
  | 'queued'
  /** Its fibers wait for a scheduler that chooses among them, and so must be given them all. */
  | 'ranked'
  /** Its messages wait until the rank has less to do. */
  | 'deferred';

/** The bytes that one handler's waiting work of one kind takes. */
export class HandlerLoad {
  bytes = 0;

  constructor(
    readonly kind: LoadKind,
    readonly owner: { readonly title: string },
  ) {}
}

const LOOP_CURE = 'Send from rank.forEach, or await rank.drain() whenever rank.congested is true';
const TASK_CURE = 'make work that multiplies into tasks of a TaskStealer, which runs the newest first';

const EXPLANATIONS: Record<LoadKind, (title: string) => string> = {
  pending: (title) =>
    `are taken by calls of ${title} that have not finished. Holding their senders back has not made them fewer. ` +
    'Have the handler store its message and return, and wait for what comes later in one thread',
  queued: (title) => `wait for the scheduler of ${title}. Leave out the option scheduler, or ${TASK_CURE}`,
  ranked: (title) =>
    `wait for the scheduler of ${title}, which must keep a fiber for each. Leave out its scheduler and priority, or ${TASK_CURE}`,
  deferred: (title) =>
    `wait for ${title}, which gets them faster than it can work them off. If a loop sends them, use rank.forEach; if handlers do, ${TASK_CURE}`,
};

/** What has filled a rank, at the moment that it passes its limit. */
interface OverflowCauses {
  /** Bytes that wait for the program to construct an object or to unfreeze one. */
  readonly held: number;
  /** Bytes in backlogs, and who has added how many since the rank became congested: a handler, or `undefined` for other code. */
  readonly backlog: number;
  readonly senders: ReadonlyMap<string | undefined, number>;
  readonly handlerLoads: Iterable<HandlerLoad>;
}

/** Names the largest cause, and a cure that applies to it. */
export function overflowError(
  limit: number,
  { held, backlog, senders, handlerLoads }: OverflowCauses,
): RangeError {
  const [sender] = [...senders].sort((a, b) => b[1] - a[1]).at(0) ?? [];
  const causes: [bytes: number, text: string][] = [
    [
      backlog,
      sender === undefined
        ? `wait on this rank. ${LOOP_CURE}`
        : `wait on this rank, most of them sent by ${sender}. A handler cannot wait for room: have it send less for each message, or ${TASK_CURE}`,
    ],
    [
      held,
      'wait for their object. Construct the object sooner or put a barrier before the sends, keep freezes short',
    ],
    ...[...handlerLoads].map(({ bytes, kind, owner }): [number, string] => [
      bytes,
      EXPLANATIONS[kind](owner.title),
    ]),
  ];
  const [[, cause]] = causes.sort((a, b) => b[0] - a[0]);
  return new RangeError(`More than ${limit} bytes of messages ${cause}, or raise backlogLimit.`);
}
