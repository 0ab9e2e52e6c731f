// JSON's grammar. A pattern made of these matches nothing that `JSON.parse` would refuse.
const CHARACTERS = String.raw`[^"\\\x00-\x1f]*`;
const SCALARS: Record<string, string> = {
  string: String.raw`"${CHARACTERS}(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})${CHARACTERS})*"`,
  number: String.raw`-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?`,
  boolean: 'true|false',
  null: 'null',
};

const MAX_DEPTH = 8;
/** Objects whose keys are data would have no end of them. */
const MAX_MEMBERS = 300;

interface Member {
  readonly key: string;
  readonly shape: JsonShape;
  isOptional: boolean;
}

/** What some JSON values have looked like: their kinds, and for objects the keys and their order. */
export class JsonShape {
  private readonly scalars = new Set<string>();
  private items: JsonShape | undefined = undefined;
  private members: Member[] | undefined = undefined;

  /** @param room For how many more members, in all. */
  constructor(
    private readonly depth = 0,
    private readonly room = { members: MAX_MEMBERS },
  ) {}

  /** Widens the shape to take in a value, as far as it can. */
  add(value: unknown): void {
    if (typeof value !== 'object' || value === null) this.scalars.add(value === null ? 'null' : typeof value);
    else if (this.depth === MAX_DEPTH) return;
    else if (!Array.isArray(value)) this.addObject(value);
    else {
      const items = (this.items ??= new JsonShape(this.depth + 1, this.room));
      for (const item of value) items.add(item);
    }
  }

  /** The keys of an object of this shape, in order. */
  get keys(): string[] {
    return this.members?.map(({ key }) => key) ?? [];
  }

  /** A regular expression for an object of this shape, with a group for the value of each key that is `captured`. */
  objectPattern(captured: string[] = []): string {
    const lastRequired = this.members?.findLastIndex(({ isOptional }) => !isOptional) ?? -1;
    const members = (this.members ?? []).map(({ key, shape, isOptional }, index, { length }) => {
      const name = JSON.stringify(key).replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');
      // Looking ahead is slow, and needed only where a member may or may not be the last.
      const end = index < lastRequired ? ', ?' : index === length - 1 ? '' : '(?:, ?(?=")|(?=\\}))';
      const member = `${name}: ?(${captured.includes(key) ? '' : '?:'}${shape.pattern()})${end}`;
      return isOptional ? `(?:${member})?` : member;
    });
    return `\\{${members.join('')}\\}`;
  }

  private pattern(): string {
    const kinds = [...this.scalars].map((kind) => SCALARS[kind]);
    if (this.items) kinds.push(`\\[(?:(?:${this.items.pattern()})(?:, ?(?!\\])|(?=\\])))*\\]`);
    if (this.members) kinds.push(this.objectPattern());
    return kinds.join('|') || '[]';
  }

  private addObject(object: object): void {
    const isFirst = this.members === undefined;
    const members = (this.members ??= []);
    let next = 0;
    for (const [key, value] of Object.entries(object)) {
      let index = members.findIndex((member) => member.key === key);
      if (index < 0 && this.room.members-- > 0) {
        const shape = new JsonShape(this.depth + 1, this.room);
        members.splice((index = next), 0, { key, shape, isOptional: !isFirst });
      }
      if (index < next) return;
      for (; next < index; next++) members[next].isOptional = true;
      members[next++].shape.add(value);
    }
    for (; next < members.length; next++) members[next].isOptional = true;
  }
}
