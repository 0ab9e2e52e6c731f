// One task of an unbalanced tree. It is JavaScript, and has a default export, so that Piscina's workers can load it.

/** The root's children. Every other node has four or none, which on average is just under one. */
export const ROOTS = Array.from({ length: 8000 }, (_, i) => i + 1);

/** Works for about 10 µs, and gives the node's children. */
export default function visit(node) {
  let hash = node;
  for (let i = 0; i < 4000; i++) hash = (Math.imul(hash ^ (hash >>> 15), 0x21f0aaad) + i) | 0;
  return (hash >>> 0) / 2 ** 32 < 0.2475 ? [1, 2, 3, 4].map((child) => (hash + child * 0x9e3779b1) | 0) : [];
}
