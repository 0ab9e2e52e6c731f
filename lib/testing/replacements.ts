import { syncBuiltinESMExports } from 'node:module';

type Callable = (...args: never[]) => unknown;

/** Stands in for a function. `real` calls that with the same `this`. */
export type StandIn = (args: unknown[], real: (...args: unknown[]) => unknown) => unknown;

/** A proxy keeps the function's name and properties, such as the one that `util.promisify` looks for. */
const wrap = (original: unknown, standIn: StandIn): unknown =>
  new Proxy(original as Callable, {
    apply: (target, self, args) => standIn(args, (...given) => Reflect.apply(target, self, given)),
  });

/** Changes to the process's globals that can be undone. A test runner's fake timers may have been there first, or may come later. */
export class Replacements {
  private readonly undoings: (() => void)[] = [];

  property(owner: object, name: string, replacement: PropertyDescriptor): void {
    const own = (): PropertyDescriptor | undefined => Object.getOwnPropertyDescriptor(owner, name);
    const before = own();
    Object.defineProperty(owner, name, { configurable: true, ...replacement });
    this.undoings.push(() => {
      if (own()?.value !== replacement.value || own()?.get !== replacement.get) return;
      if (before === undefined) Reflect.deleteProperty(owner, name);
      else Object.defineProperty(owner, name, before);
    });
  }

  functions(owner: object, standIns: Record<string, StandIn>): void {
    for (const [name, standIn] of Object.entries(standIns))
      this.property(owner, name, { value: wrap(Reflect.get(owner, name), standIn), writable: true });
  }

  /**
   * Replaces functions of Node's modules, both as `require` gives them and as `import` does. Fake timers replace only
   * the first, and must not
   * get into the second, where they would stay for ever.
   */
  modules(modules: [namespace: object, standIns: Record<string, StandIn>][]): void {
    const exportsOf = (namespace: object): object => Reflect.get(namespace, 'default') as object;
    const imports = modules.flatMap(([namespace, standIns]) =>
      Object.entries(standIns).map(([name, standIn]) => {
        const original: unknown = Reflect.get(namespace, name);
        return { exports: exportsOf(namespace), name, original, wrapped: wrap(original, standIn) };
      }),
    );
    const publish = (which: 'original' | 'wrapped'): void => {
      const meanwhile = new Replacements();
      for (const entry of imports) meanwhile.property(entry.exports, entry.name, { value: entry[which] });
      syncBuiltinESMExports();
      meanwhile.undo();
    };
    publish('wrapped');
    this.undoings.push(() => publish('original'));
    for (const [namespace, standIns] of modules) this.functions(exportsOf(namespace), standIns);
  }

  undo(): void {
    for (const undoing of this.undoings.splice(0).reverse()) undoing();
  }
}
