// Imports point one way, type imports included. docs/architecture.md says what each layer is for.

/** From the bottom up. A folder of lib/ may import those before it. */
const LIB = [
  'cloning',
  'errors',
  'files',
  'installation',
  'compiling',
  'codecs',
  'memory',
  'kernels',
  'measurement',
  'ledgers',
  'threads',
  'transports',
  'messages',
  'collectives',
  'termination',
  'objects',
  'handlers',
  'runtime',
  'rank',
  'service',
  'stdio',
  'mpi',
  'loading',
  'launch',
  'testing',
];

const INDEX = 'index\\.ts$';
/** The runtime's public interface, and the few internals that the bundled structures share with it. */
const RUNTIME = `(${INDEX}|internal\\.ts$)`;
/** Where 'multipol' leads. */
const PACKAGE = `${INDEX}|^dist/joined/(index|runtime|io)\\.js$`;
const OWN = '^(lib|structures|io|tools|apps|profiler|examples|bench|test|scripts|dist)/|^index\\.ts$';

/** The files that match `from` may import, of the project's own, only those that match one of `allowed`. */
const only = (name, from, allowed) => ({
  name,
  severity: 'error',
  from: { path: `^${from}` },
  to: { path: OWN, pathNot: [from, ...allowed].map((path) => `^${path}`) },
});

export default {
  forbidden: [
    { name: 'no-circle', severity: 'error', from: {}, to: { circular: true } },
    { name: 'unresolved', severity: 'error', from: {}, to: { couldNotResolve: true } },
    {
      name: 'lib-has-no-other-layer',
      severity: 'error',
      from: { path: '^lib/', pathNot: `^lib/((${LIB.join('|')})/|${RUNTIME})` },
      to: {},
    },
    ...LIB.map((layer, i) =>
      only(
        `lib-${layer}`,
        `lib/${layer}/`,
        LIB.slice(0, i).map((lower) => `lib/${lower}/`),
      ),
    ),
    only('structures', 'structures/', [`lib/${RUNTIME}`]),
    only('scanner', 'io/scanner/', ['lib/(codecs|kernels|memory)/']),
    only('text', 'io/text/', ['io/scanner/', 'lib/(files|installation)/']),
    only('graphs', 'io/graphs/', ['io/', `lib/${RUNTIME}`, 'structures/graph/']),
    only('io', 'io/(?!scanner/|text/|graphs/)', ['io/', `lib/${RUNTIME}`, 'lib/files/']),
    only('checker', 'tools/checker/', []),
    only('command', 'tools/command/', [PACKAGE, 'io/text/', 'lib/compiling/global-keys\\.ts$']),
    only('apps-import-as-users-do', 'apps/', [
      PACKAGE,
      'io/text/',
      'tools/command/',
      'tools/checker/check\\.ts$',
      'lib/installation/cache-folder\\.ts$',
      'lib/codecs/composition\\.ts$',
      'lib/(files|kernels|memory)/',
    ]),
    only('examples', 'examples/', [PACKAGE]),
    // To the profiler the applications are programs to run, and it borrows nothing from them.
    only('profiler', 'profiler/', [
      PACKAGE,
      'lib/',
      'io/text/',
      'tools/command/',
      'apps/applications\\.ts$',
      'apps/\\w+/exercise\\.ts$',
    ]),
  ],
  options: {
    tsPreCompilationDeps: true,
    doNotFollow: { path: 'node_modules|^dist/' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default'] },
  },
};
