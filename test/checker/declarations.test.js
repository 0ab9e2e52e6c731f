// The checker must know whatever the declarations mark. The cases are made from them, so a new structure is tested too.
import { join } from 'node:path';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { root, scratchFolder } from '../support/commands.js';
import { findingsAmong, verdictsOf } from './verdicts.js';

const ENTRIES = { multipol: 'index', 'multipol/io': 'io/index', 'multipol/testing': 'lib/testing/index' };

/** Lists the exported functions and constructors, and the members of exported classes and interfaces. */
function publicDeclarations() {
  const paths = Object.values(ENTRIES).map((entry) => join(root, 'dist', `${entry}.d.ts`));
  const program = ts.createProgram(paths, { noLib: true, types: [], module: ts.ModuleKind.Preserve });
  const types = program.getTypeChecker();
  const commentsOf = (declarations) =>
    declarations.map((node) => ts.getJSDocCommentsAndTags(node).at(-1)?.getText() ?? '');
  return Object.keys(ENTRIES).flatMap((module, i) =>
    types
      .getExportsOfModule(types.getSymbolAtLocation(program.getSourceFile(paths[i])))
      .flatMap((exported) => {
        const { name } = exported;
        const symbol = exported.flags & ts.SymbolFlags.Alias ? types.getAliasedSymbol(exported) : exported;
        if (symbol.flags & ts.SymbolFlags.Function)
          return { title: name, module, name, isCalled: true, comments: commentsOf(symbol.declarations) };
        if (!(symbol.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface))) return [];
        const members = types
          .getDeclaredTypeOfSymbol(symbol)
          .getProperties()
          .filter(
            ({ valueDeclaration }) =>
              !(ts.getCombinedModifierFlags(valueDeclaration) & ts.ModifierFlags.Private),
          )
          .map((member) => ({
            title: `${name}.${member.name}`,
            owner: name,
            name: member.name,
            isCalled: types.getTypeOfSymbol(member).getCallSignatures().length > 0,
            comments: commentsOf(member.declarations),
          }));
        const isStructure =
          symbol.members.get('__constructor')?.declarations[0].parameters[0]?.name.text === 'parent';
        const constructor = { title: `new ${name}`, module, name, isCalled: true, isStructure, comments: [] };
        return isStructure ? [constructor, ...members] : members;
      }),
  );
}

const declarations = publicDeclarations();
const COLLECTIVE = /^\/\*\*[\s*]*Collective\b/;
const having = (mark) =>
  declarations.filter(({ comments }) => comments.some((comment) => mark.test(comment)));
const structures = declarations.filter(({ isStructure }) => isStructure);
const collectives = having(COLLECTIVE);
const uniform = having(/@uniform/);

/** How a program gets an object that `new` does not make. The checker does not mind missing arguments. */
const OBJECTS = {
  Rank: 'use(rank)',
  Scope: 'use(rank)',
  KeyedCollection: 'use(new multipol.HashSet(rank))',
  KeyedProcedure: 'use(new multipol.HashTable(rank).procedure())',
  Procedure: 'use(rank.procedure())',
  SharedSet: 'new multipol.HashSet(rank).share(use)',
  SharedTable: 'new multipol.HashTable(rank).share(use)',
  VertexValues: 'use(new multipol.Graph(rank).values())',
};
const isMadeByNew = (owner) => structures.some(({ name }) => name === owner);

/** `share` resolves to what its function gives. `rank` and `readGraph` give objects, whose members are tested. */
const differing = declarations.filter(
  (declaration) =>
    (declaration.owner in OBJECTS || isMadeByNew(declaration.owner) || collectives.includes(declaration)) &&
    (!declaration.isCalled || collectives.includes(declaration)) &&
    !uniform.includes(declaration) &&
    !['share', 'rank', 'readGraph'].includes(declaration.name),
);

const onSomeRanks = (code) => `if (rank.id) await ${code};`;
const asCondition = (code) => `if (await ${code}) await rank.barrier();`;
const caught = (code) => `try { await ${code}; await rank.barrier(); } catch {}`;

/** Each is [what is claimed, of which declarations, the statement that uses one, the number of findings]. */
const CLAIMS = [
  ['is reported on only some ranks', collectives, onSomeRanks, 1],
  ['may be called on all ranks', collectives, (code) => `await ${code};`, 0],
  ['must be made on all ranks', [...structures, ...having(/@constructs/)], onSomeRanks, 1],
  ['is the same on all ranks', uniform, asCondition, 0],
  ['may differ between ranks', differing, asCondition, 1],
  ['rejects on all ranks', having(/@rejects together/), caught, 0],
  ['may reject on one rank', having(/@rejects alone/), caught, 1],
];

/** A case is one line. It hands its subject to a function, whose parameter has no type in JavaScript. */
function lineOf({ subject: { module, owner, name, isCalled, isStructure }, statement }, i, isTyped) {
  const exported = `${module?.split('/').at(-1)}.${name}`;
  const type = owner ? `multipol.${owner}` : `typeof ${exported}`;
  const code = owner ? `subject.${name}${isCalled ? '()' : ''}` : `${isStructure ? 'new ' : ''}subject(rank)`;
  const use = `async (subject${isTyped ? `: ${type}` : ''}) => { ${statement(code)} }`;
  const start = owner ? (OBJECTS[owner] ?? `use(new multipol.${owner}(rank))`) : `use(${exported})`;
  return `export async function case${i}(rank${isTyped ? ': multipol.Rank' : ''}) { const use = ${use}; await ${start}; }`;
}

const folder = scratchFolder();
const imports = Object.keys(ENTRIES).map(
  (module) => `import * as ${module.split('/').at(-1)} from '${module}';`,
);

/** Writes the cases of some claims into a file with types, and into one without. */
function generate(name, claims) {
  const cases = claims.flatMap(([claim, subjects, statement, count]) =>
    subjects.map((subject) => ({ claim, subject, statement, count })),
  );
  const files = ['ts', 'js'].map((extension) =>
    folder.write(
      `${name}-${extension}.${extension}`,
      [...cases.map((each, i) => lineOf(each, i, extension === 'ts')), ...imports].join('\n'),
    ),
  );
  return { cases, files };
}
const [quick, slow] = [generate('quick', CLAIMS.slice(0, 1)), generate('slow', CLAIMS.slice(1))];

folder.write(
  'pool.d.ts',
  `import type { Rank, Scope } from 'multipol';
   export class Pool {
     constructor(parent: Scope, options?: { name?: string });
     /** @uniform */ readonly capacity: number;
     readonly localSize: number;
     /** @uniform */ home(key: number): number;
     /** @constructs */ lane(): Pool;
     /** @rejects alone */ ask(): Promise<number>;
     /** Collective. */ drain(): Promise<number>;
     /** Collective. @uniform */ total(): Promise<number>;
     /** Collective. @rejects together */ each(visit: (item: number) => void): Promise<void>;
     /**
      * Collective.
      * @param slots The same on all ranks.
      * @param options.fill The same on all ranks.
      */
     resize(slots: number, options?: { fill?: number; hint?: number }): Promise<void>;
     /** Not the library's, so it is not given the model of that. */ share(): void;
   }
   export class Meeting {
     constructor(rank: Rank);
     /** Collective. */ hold(): Promise<void>;
   }
   /** @uniform */ export const LIMIT: number;
   export const load: number;
   /** @uniform */ export function hash(key: number): number;`,
);

/** Each is [what it is about, accepted, rejected]. */
const OWN_PAIRS = [
  ['a collective', 'await pool.drain();', 'if (id) await pool.drain();'],
  ['its result', 'if (await pool.total()) await b();', 'if (await pool.drain()) await b();'],
  ['a property', 'if (pool.capacity) await b();', 'if (pool.localSize) await b();'],
  ['a method', 'if (pool.home(1)) await b();', 'if (pool.home(id)) await b();'],
  ['a function', 'if (pass(hash)(1)) await b();', 'if (pass(hash)(id)) await b();'],
  ['a constant', 'if (LIMIT) await b();', 'if (load) await b();'],
  ['a constructor', 'if (id) new Pool(rank, { name: "p" });', 'if (id) new Pool(rank);'],
  ['one without a parent', 'if (id) new Meeting(rank);', 'if (id) await pass(new Meeting(rank)).hold();'],
  ['a method that constructs', 'if (pool.lane().capacity) await b();', 'if (id) pool.lane();'],
  [
    'a rejection',
    'try { await pool.each((item) => { if (item) throw 1; }); await b(); } catch {}',
    'try { await pool.ask(); await b(); } catch {}',
  ],
  ['a callback', 'await pool.each(() => {});', 'await pool.each(() => b());'],
  ['an argument', 'await pool.resize(rank.size);', 'await pool.resize(id);'],
  ['an option', 'await pool.resize(1, { fill: 1, hint: id });', 'await pool.resize(1, { fill: id });'],
  [
    'arguments in two branches',
    'await (id ? pool.resize(1) : pool.resize(1));',
    'await (id ? pool.resize(1) : pool.resize(2));',
  ],
  ['a name that the library has too', 'if (id) pool.share();', 'if (id) await pool.lane().drain();'],
  [
    'a subclass',
    'class P extends Pool { drain() { return super.drain(); } } if (pass(new P(rank)).capacity) await b();',
    'class P extends Pool { drain() { return super.drain(); } } const p = pass(new P(rank)); if (id) await p.drain();',
  ],
];
const ownFiles = OWN_PAIRS.map(([, ...bodies], i) =>
  [
    ['ts', '<T>(value: T) => value'],
    ['js', '(value) => value'],
  ].flatMap(([extension, pass]) =>
    bodies.map((body, side) =>
      folder.write(
        `own${i}-${side}-${extension}.${extension}`,
        `import { hash, LIMIT, load, Meeting, Pool } from './pool.js';
         const pass = ${pass};
         export default async function main(rank) {
           const { id } = rank, b = () => rank.barrier(), pool = pass(new Pool(rank));
           ${body}
         }`,
      ),
    ),
  ),
);

const findingsIn = findingsAmong([...quick.files, ...ownFiles.flat()]);

describe("the library's declarations", () => {
  test('are found by the walk', () => {
    expect(collectives.map(({ title }) => title)).toEqual(
      expect.arrayContaining([
        'Rank.barrier',
        'DistributedObject.scan',
        'VertexValues.changed',
        'sort',
        'writeCsv',
      ]),
    );
    for (const [claim, subjects] of CLAIMS) expect(subjects.length, claim).toBeGreaterThan(5);
  });

  test('have marks only on objects that the cases can get', () => {
    const owners = [...quick.cases, ...slow.cases]
      .map(({ subject }) => subject.owner)
      .filter((owner) => owner !== undefined);
    expect(owners.filter((owner) => !(owner in OBJECTS) && !isMadeByNew(owner))).toEqual([]);
  });

  // Without types the checker goes by a function's first overload.
  test('give all overloads the same marks', () => {
    for (const mark of [COLLECTIVE, /@uniform/, /@constructs/, /@rejects together/, /@rejects alone/])
      for (const { title, comments } of having(mark))
        for (const comment of comments) expect(comment, title).toMatch(mark);
  });
});

for (const [{ cases, files }, tags, findings] of [
  [quick, [], findingsIn],
  [slow, ['slow'], findingsAmong(slow.files)],
])
  describe.each([
    ['with types', files[0]],
    ['without types', files[1]],
  ])('%s', { tags }, (_, file) => {
    test.each(cases.map(({ subject, claim }, i) => [subject.title, claim, i]))('%s %s', async (_, __, i) =>
      expect((await findings(file)).filter(({ line }) => line === i + 1)).toHaveLength(cases[i].count),
    );
  });

test.each(OWN_PAIRS.map(([name], i) => [name, i]))("a user's own declarations: %s", async (_, i) =>
  expect(await verdictsOf(ownFiles[i], findingsIn)).toEqual([true, false, true, false]),
);
