// Projects whose imports can lead to several files, and changes to them. Each file prints its own name when it is loaded.
import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';

/** For each group, the names by which it is imported, and the files that those could find. */
const GROUPS = {
  beside: [
    ['./a.js', './a', './a.ts'],
    ['a.ts', 'a.js', 'a.tsx', 'a/index.ts', 'a/index.js'],
  ],
  linked: [
    ['./current/b.js', './current/b', './shortcut.js'],
    ['v1/b.ts', 'v1/b.js', 'v2/b.ts', 'v2/b.js'],
  ],
  aliased: [
    ['@/c', '@/c.js', 'c'],
    ['first/c.ts', 'first/c.js', 'second/c.ts', 'second/c.js', 'c.ts', 'node_modules/c/index.js'],
  ],
  installed: [
    ['p', 'p/sub', 'p/sub.js', '#inner'],
    [
      'p1/one.js',
      'p1/two.js',
      'p1/sub.js',
      'p1/sub.ts',
      'p2/one.js',
      'p2/one.ts',
      'p2/sub/index.js',
      'inner.js',
      'inner.ts',
    ],
  ],
};
const LINKS = {
  current: ['v1', 'v2'],
  'shortcut.ts': ['v1/b.ts', 'v2/b.ts'],
  'node_modules/p': ['../p1', '../p2'],
};
const PATHS = [['./first/*', './second/*'], ['./second/*', './first/*'], ['./second/*']];

const change = (files) =>
  fc.oneof(
    { weight: 5, arbitrary: fc.record({ toggle: fc.constantFrom(...files) }) },
    { weight: 2, arbitrary: fc.record({ edit: fc.constantFrom(...files), isCycle: fc.boolean() }) },
    { weight: 2, arbitrary: fc.record({ links: fc.nat(1) }) },
    { weight: 1, arbitrary: fc.record({ paths: fc.nat(2), hasBase: fc.boolean(), allowJs: fc.boolean() }) },
    { weight: 1, arbitrary: fc.record({ main: fc.constantFrom('one.js', 'two.js', 'one') }) },
  );

export const projects = fc.constantFrom(...Object.values(GROUPS)).chain(([names, files]) =>
  fc.record({
    type: fc.constantFrom('module', 'commonjs'),
    name: fc.constantFrom(...names),
    isOptional: fc.constantFrom(false, false, false, true),
    importer: fc.constantFrom('middle.ts', 'middle.ts', 'middle.ts', 'middle.js'),
    present: fc.subarray(files, { minLength: files.length >> 1 }),
    changes: fc.array(change(files), { minLength: 3, maxLength: 3 }),
  }),
);

/** Writes a project, and gives a function that makes one change to it. */
export function writeProject(folder, { type, name, isOptional, importer, present }, library) {
  const there = new Set();
  let edits = 0;
  const write = (file, text) => {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), text);
  };
  const link = (file, target) => {
    symlinkSync(target, join(folder, 'new link'));
    renameSync(join(folder, 'new link'), join(folder, file));
  };
  const importing = (file, what) =>
    type === 'commonjs' && file.endsWith('.js') ? `require('${what}');` : `import '${what}';`;
  const apply = ({ toggle, edit, isCycle, links, paths, hasBase, allowJs, main }) => {
    const file = toggle ?? edit;
    if (there.delete(toggle)) rmSync(join(folder, toggle));
    else if (file !== undefined) {
      const cycle = isCycle ? importing(file, join(folder, 'middle.js')) : '';
      write(file, `${cycle} console.log('${file}', ${edits++});`);
      there.add(file);
    } else if (links !== undefined) for (const [from, to] of Object.entries(LINKS)) link(from, to[links]);
    else if (main !== undefined)
      for (const copy of ['p1', 'p2']) write(`${copy}/package.json`, JSON.stringify({ type, main }));
    else {
      const compilerOptions = { paths: { '@/*': PATHS[paths] }, allowJs, ...(hasBase && { baseUrl: '.' }) };
      write('tsconfig.json', JSON.stringify({ compilerOptions }));
    }
  };

  write('package.json', JSON.stringify({ type, imports: { '#inner': './inner.js' } }));
  write('node_modules/c/package.json', JSON.stringify({ type, main: 'index.js' }));
  link('node_modules/multipol', library);
  const optional = type === 'module' ? `try { await import('${name}'); }` : `try { require('${name}'); }`;
  write(importer, isOptional ? `${optional} catch { console.log('none'); }` : importing(importer, name));
  write('main.ts', `import './middle.js'; export default (): void => console.log('main');`);
  [{ links: 0 }, { paths: 0 }, { main: 'one.js' }, ...present.map((toggle) => ({ toggle }))].forEach(apply);
  return apply;
}
