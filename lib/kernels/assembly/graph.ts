// The kernels of graphs and of disjoint sets. ../graph.d.ts says what each does.
export { findLinkOwners, linkPairs, listLinks, replaceForeign, shortenPaths, uniteLocally } from './forests';
export { accumulate, ascend, claimPlaces, divide, gather, largest, scatter, shift, tally } from './lists';
export { findKeepers, flagNew, keepFlagged, listNew, numberFlagged, toPositions } from './numbering';
export { dropRepeats, fillRows, stageEdges } from './rows';
