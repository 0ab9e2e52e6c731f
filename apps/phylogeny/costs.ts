import { performanceInterface } from 'multipol';

export const costs = performanceInterface({
  module: 'Phylogeny',
  statistics: {
    pairs: 'looks at whether two characters clash',
    trieSteps: 'nodes of the store of failures visited',
    characterChecks: 'characters checked in tests for a perfect phylogeny',
  },
  // The counts rise together, so a fit cannot tell their costs apart.
  terms: { step: (counts) => counts.pairs + counts.trieSteps + counts.characterChecks },
  categories: { search: ['step'] },
});
