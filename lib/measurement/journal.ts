/** How many entries a journal keeps. */
const LENGTH = 12;

/** Something that a rank has done, once or several times in a row. */
export interface JournalEntry {
  /** When the rank first did it, in milliseconds. */
  readonly time: number;
  readonly text: string;
  /** The user's file, line and column. */
  readonly site: string | undefined;
  count: number;
  /** For a wait: when it ended, or infinity. */
  until?: number;
}

interface JournalPort {
  readonly title: string;
  readonly declaration: { readonly signature: string };
}

const carriesReplies = (port: JournalPort): boolean => port.declaration.signature === 'replies';

/** The last messages and waits of a rank, for the simulator's traces. A rank that has none pays one test for each batch and wait. */
export class Journal {
  /** Whether older entries have been dropped. */
  isCut = false;
  private readonly last: JournalEntry[] = [];
  private readonly waiting = new Map<object, JournalEntry>();
  /** The program's ports, with where each was constructed. The runtime's own messages would tell a user nothing. */
  private readonly ports = new WeakMap<JournalPort, string | undefined>();

  /** @param here Gives the place in the user's code that has led to the call. */
  constructor(
    private readonly now: () => number,
    private readonly here: () => string | undefined,
  ) {}

  /** The last entries, after the oldest few waits that have still not ended. */
  get entries(): JournalEntry[] {
    const old = [...this.waiting.values()].slice(0, LENGTH / 4);
    return [...new Set([...old.filter((wait) => !this.last.includes(wait)), ...this.last])];
  }

  note(text: string, site?: string): JournalEntry {
    const previous = this.last.at(-1);
    if (previous?.text !== text || previous.site !== site) return this.add(text, site);
    previous.count++;
    return previous;
  }

  constructed(port: JournalPort): void {
    this.ports.set(port, this.here());
  }

  sends(port: JournalPort, to: number): void {
    if (!this.ports.has(port)) return;
    if (carriesReplies(port)) this.note(`answers rank ${to}`);
    else this.note(`sends to rank ${to}: ${port.title}`, this.here());
  }

  /** Notes one message, before its handler runs. The caller adds any others to the entry's count. */
  handles(port: JournalPort, from: number): JournalEntry | undefined {
    // A reply shows as the end of a wait.
    if (!this.ports.has(port) || carriesReplies(port)) return undefined;
    return this.note(`handles from rank ${from}: ${port.title}`, this.ports.get(port));
  }

  waits(wait: object, thread: string, what: string): void {
    const entry = this.add(`${thread === 'main' ? '' : `thread ${thread} `}waits for ${what}`, this.here());
    entry.until = Infinity;
    this.waiting.set(wait, entry);
  }

  ended(wait: object): void {
    const entry = this.waiting.get(wait);
    if (entry !== undefined) entry.until = this.now();
    this.waiting.delete(wait);
  }

  private add(text: string, site: string | undefined): JournalEntry {
    const entry = { time: this.now(), text, site, count: 1 };
    if (this.last.push(entry) > LENGTH) {
      this.last.shift();
      this.isCut = true;
    }
    return entry;
  }
}
