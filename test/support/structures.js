import { codec } from 'multipol';

const { u32 } = codec;

/** Each bundled structure's name, with the least options that it takes. */
export const STRUCTURES = [
  ['HashTable', { key: u32, value: u32 }],
  ['HashSet', { key: u32 }],
  ['Multimap', { key: u32, value: u32 }],
  ['TaskStealer', { task: u32 }],
  ['Incumbent', { goal: 'min' }],
  ['SharedCache', { key: u32, value: u32, entries: 4 }],
  ['EventGraph', { event: u32, nodes: 1, edges: [], capacity: 1 }],
  ['EventSimulation', { entities: 4, event: u32, lookahead: 1 }],
  ['BipartiteGraph', { state: u32 }],
  ['Graph', {}],
  ['DisjointSets', { elements: 4 }],
  ['GlobalArray', { type: Int8Array, length: 1 }],
  ['RemoteQueue', { item: u32, capacity: 1 }],
  ['Semaphore', {}],
];
