// The trees of Unbalanced Tree Search (Olivier and others, 2006). A node is a SHA-1, and that of its child is made from it and the child's number.
import { createHash } from 'node:crypto';

/** The five words of the digest, and the node's depth. */
export interface TreeNode {
  a: number;
  b: number;
  c: number;
  d: number;
  e: number;
  depth: number;
}

export interface Tree {
  readonly seed: number;
  /** The published count. */
  readonly nodes: number;
  readonly degreeOf: (node: TreeNode) => number;
}

const chance = ({ e }: TreeNode): number => (e & 0x7fffffff) / 2 ** 31;

const geometric =
  (depth: number) =>
  (node: TreeNode): number =>
    node.depth < depth ? Math.min(100, Math.floor(Math.log(1 - chance(node)) / Math.log(1 - 1 / 5))) : 0;

export const TREES = {
  T1: { seed: 19, nodes: 4_130_071, degreeOf: geometric(10) },
  T1L: { seed: 29, nodes: 102_181_082, degreeOf: geometric(13) },
  T3: {
    seed: 42,
    nodes: 4_112_897,
    degreeOf: (node) => (node.depth === 0 ? 2000 : chance(node) < 0.124875 ? 8 : 0),
  },
} satisfies Record<string, Tree>;

const words = new Int32Array(80);
const rotated = (x: number, by: number): number => (x << by) | (x >>> (32 - by));

/** The SHA-1 of the first few of `words`, which fit one block. It is several times faster than a call into Node. */
function ownDigest(length: number, depth: number): TreeNode {
  words[length] = 1 << 31;
  for (let i = length + 1; i < 15; i++) words[i] = 0;
  words[15] = 32 * length;
  for (let i = 16; i < 80; i++)
    words[i] = rotated(words[i - 3] ^ words[i - 8] ^ words[i - 14] ^ words[i - 16], 1);
  let a = 0x67452301;
  let b = 0xefcdab89 | 0;
  let c = 0x98badcfe | 0;
  let d = 0x10325476;
  let e = 0xc3d2e1f0 | 0;
  for (let i = 0; i < 80; i++) {
    let mixed;
    if (i < 20) mixed = (d ^ (b & (c ^ d))) + 0x5a827999;
    else if (i < 40) mixed = (b ^ c ^ d) + 0x6ed9eba1;
    else if (i < 60) mixed = ((b & c) | (d & (b | c))) + (0x8f1bbcdc | 0);
    else mixed = (b ^ c ^ d) + (0xca62c1d6 | 0);
    const next = (rotated(a, 5) + mixed + e + words[i]) | 0;
    e = d;
    d = c;
    c = rotated(b, 30);
    b = a;
    a = next;
  }
  return {
    a: (a + 0x67452301) | 0,
    b: (b + 0xefcdab89) | 0,
    c: (c + 0x98badcfe) | 0,
    d: (d + 0x10325476) | 0,
    e: (e + 0xc3d2e1f0) | 0,
    depth,
  };
}

const message = Buffer.alloc(24);

function nodesDigest(length: number, depth: number): TreeNode {
  for (let i = 0; i < length; i++) message.writeInt32BE(words[i], 4 * i);
  const hash = createHash('sha1')
    .update(message.subarray(0, 4 * length))
    .digest();
  const wordAt = (i: number): number => hash.readInt32BE(4 * i);
  return { a: wordAt(0), b: wordAt(1), c: wordAt(2), d: wordAt(3), e: wordAt(4), depth };
}

export interface TreeChoice {
  readonly name: keyof typeof TREES;
  /** Whether the SHA-1 is that of `node:crypto`, or the one here. */
  readonly usesCrypto: boolean;
}

export function treeOf({ name, usesCrypto }: TreeChoice): Pick<Tree, 'degreeOf'> & {
  root: TreeNode;
  childOf: (parent: TreeNode, number: number) => TreeNode;
} {
  const { seed, degreeOf } = TREES[name];
  const digest = usesCrypto ? nodesDigest : ownDigest;
  words.set([0, 0, 0, 0, seed]);
  return {
    degreeOf,
    root: digest(5, 0),
    childOf({ a, b, c, d, e, depth }, number) {
      words[0] = a;
      words[1] = b;
      words[2] = c;
      words[3] = d;
      words[4] = e;
      words[5] = number;
      return digest(6, depth + 1);
    },
  };
}
