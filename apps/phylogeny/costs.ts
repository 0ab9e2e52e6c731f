import { performanceInterface } from 'multipol';

export const costs = performanceInterface({
  module: 'Phylogeny',
  statistics: {
    pairs: 'looks at whether two characters clash',
    trieSteps: 'nodes of the stores visited',
    characterChecks: 'characters checked in tests for a perfect phylogeny',
  },
  terms: {
    lookUp: (counts) => counts.pairs + counts.trieSteps,
    check: (counts) => counts.characterChecks,
  },
  categories: { search: ['lookUp'], test: ['check'] },
});
