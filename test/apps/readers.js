import { readVectors } from '../../dist/apps/cswec/iscas/vectors.js';
import { readJob } from '../../dist/apps/cswec/job.js';
import { readMatrix } from '../../dist/apps/eigenvalue/read-matrix.js';
import { meshFile } from '../../dist/apps/em3d/mesh.js';
import { readAlignment } from '../../dist/apps/phylogeny/read-alignment.js';
import { readDatabase } from '../../dist/profiler/database.js';
import { readModel } from '../../dist/profiler/model.js';
import { readInOrder } from '../support/graphs.js';

const ignore = () => {};

/** Every reader, as a function from a path to plain data. */
export const read = {
  matrix: (path) => readMatrix(path),
  mesh(path) {
    const { sizes, visit } = meshFile(path);
    const edges = [];
    visit(
      sizes.map((end) => ({ first: 0, end })),
      (...edge) => edges.push(edge),
    );
    return { sizes, edges };
  },
  edges: (path, { weight = true, header } = {}, warn = ignore) =>
    readInOrder(path, 'edges', { weighted: weight, header, flags: true }, warn).edges,
  alignment: (path) => readAlignment(path, ignore),
  deck: (file, warn = ignore) => readJob({ file }, warn),
  bench: (file, random = 2) => readJob({ file, random, seed: 1, scan: true }, ignore),
  vectors: (path, inputs = ['a', 'b', 'c']) => readVectors(path, inputs),
  database: (path) => readDatabase(path, ignore),
  model: (path) => readModel(path),
};

const platform = { machine: 'Zoë', node: '20', transport: 'threads' };
const rank = {
  seconds: 1.5,
  idle: 0,
  accounts: [
    { module: 'm', instance: 'i', statistics: { n: 1 }, terms: [{ name: 't', category: 'c', count: 2 }] },
  ],
  observed: { wait: { seconds: 1, by: { m: 1 } } },
  critical: {},
  fiberLengths: [1],
  messageSizes: [],
  packetSizes: [],
};
const run = JSON.stringify({
  format: 'mprof run',
  version: 1,
  label: 'x',
  date: 'd',
  platform,
  ranks: [rank],
});
const costs = { t: { seconds: 1e-9, margin: null } };
const fitted = [{ label: 'x', measured: 1, modelled: 2 }];

/** A valid file of each format: its name, its reader and its text. */
export const SAMPLES = [
  ['columns.csv', 'matrix', '"d","e"\n1.5,0.25\n-2.5,12\n4,0\n'],
  ['collection.dat', 'matrix', '3\n1 1.5 0.25\n2 -2.5D+00 1.0-101\n3 4 0\n'],
  [
    'band.mtx',
    'matrix',
    '%%MatrixMarket matrix coordinate real symmetric\n% é\n3 3 3\n1 1 1.5\n2 1 0.25\n3 3 -4\n',
  ],
  ['mesh.mtx', 'mesh', '%%MatrixMarket matrix array real general\n2 2\n1.5\n0\n-2\n4\n'],
  ['roads.csv', 'edges', 'from,to,weight\nZürich,"New York",1.5\n"New York",Oslo,20\nOslo,Zürich,0.25\n'],
  ['snap.txt', 'edges', '# From To\n1 2 0.5\n2 3 1.5\n3 1 2\n'],
  ['species.phy', 'alignment', '3 6\nMüller ACG\nPan AC-\nHomo A?G\n\nTAC\nTAA\n..A\n'],
  ['species.fasta', 'alignment', '>Müller\nACG\nTAC\n; note\n>Pan\nAC-TAA\n'],
  [
    'species.nex',
    'alignment',
    "#NEXUS\nbegin data; [a [nested] note]\ndimensions ntax=2 nchar=4;\nformat datatype=dna gap=-;\nmatrix\n'Müller''s' AC(GT)T\nPan AC-{AG}\n;\nend;\n",
  ],
  [
    'deck.cir',
    'deck',
    `An inverter
.param w=2u big={max(w, 1u) * 2} k='sqrt(4)^2'
.global vdd
.model n nmos vto=0.7 tox=20n nsub=1e15 rd=1
.subckt inv a y params: r=1k
m1 y a 0 0 n w={big}
+ l=1u ; note
r1 y vdd {r*k}
.ends
* note
vdd vdd 0 dc 5
v1 entrée 0 pulse(0 5 1n 0.1n 0.1n 2n 4n)
i1 out 0 pwl(0 0 1n 1u)
x1 entrée out inv r=2k m=2
c1 out 0 2pF ic=1
.ic v(out)=0
.options reltol=1m
.tran 10p 9n uic
.print tran v(out) v(entrée,out)
.end
`,
  ],
  [
    'logic.bench',
    'bench',
    '# note\nINPUT(a)\nINPUT(é)\nOUTPUT(y)\nq = DFF(y)\nn = XOR(a, é, q)\ny = NAND(n, a)\n',
  ],
  ['vectors.txt', 'vectors', 'c a b\n0 1 1 # note\n101\n0_00\n'],
  ['runs.jsonl', 'database', `${run}\n${run}\n`],
  [
    'model.json',
    'model',
    JSON.stringify({ format: 'mprof model', version: 1, platform, costs, fitted, tested: [] }, null, 1),
  ],
];
