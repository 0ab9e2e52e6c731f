// The package's entry points only pass on the names of a few larger files. A translation imports from those files directly, so that
// a rank does not load the structures that its program never names.
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';

const ENTRY_POINT = /[\\/]dist[\\/]joined[\\/](index|io)\.js$/;
const RE_EXPORT = /^export \{ (.*) \} from '(.*)';$/gm;
/** An import of names alone, as esbuild prints it. */
const NAMED_IMPORT = /^import \{([^}"]*)\} from "[^"]*"$/;

/** Splits `a, b as c` into `['a', 'a']` and `['b', 'c']`. */
const bindingsIn = (list: string): string[][] =>
  (list.match(/[^\s,]+( as [^\s,]+)?/g) ?? []).map((binding) => {
    const [name, alias = name] = binding.split(' as ');
    return [name, alias];
  });

/** For each name that an entry point exports, the URL of the file that has it, and its name there. */
function originsOf(entryPoint: string): Map<string, { url: string; name: string }> {
  const exports = [...readFileSync(entryPoint, 'utf8').matchAll(RE_EXPORT)];
  return new Map(
    exports.flatMap(([, list, path]) => {
      const url = new URL(path, pathToFileURL(entryPoint)).href;
      return bindingsIn(list).map(([name, exported]) => [exported, { url, name }] as const);
    }),
  );
}

/**
 * Gives the statements that replace an import from one of the package's entry points, on as many lines. It gives `undefined` for any other
 * import, and for one that names something unknown, which Node then reports.
 * @param target The file that the import leads to.
 */
export function narrowImport(statement: string, target: string | undefined): string | undefined {
  const [, list] = NAMED_IMPORT.exec(statement) ?? [];
  if (list === undefined || target === undefined || !ENTRY_POINT.test(target)) return undefined;
  const origins = originsOf(target);
  const imports = bindingsIn(list).map(([imported, local]) => {
    const origin = origins.get(imported);
    return origin && `import { ${origin.name} as ${local} } from ${JSON.stringify(origin.url)}`;
  });
  return imports.includes(undefined) ? undefined : imports.join('; ') + statement.replace(/[^\n]/g, '');
}
