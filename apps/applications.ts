import type { Application } from '../tools/command/application.js';

/** By name, what loads each application, so that one need not wait for the others. */
export const LOADERS = new Map<string, () => Promise<Application>>([
  ['tripuzzle', async () => (await import('./tripuzzle/command.js')).tripuzzle],
  ['eigenvalue', async () => (await import('./eigenvalue/command.js')).eigenvalue],
  ['phylogeny', async () => (await import('./phylogeny/command.js')).phylogeny],
  ['pipe', async () => (await import('./pipe/command.js')).pipe],
  ['cswec', async () => (await import('./cswec/command.js')).cswec],
  ['em3d', async () => (await import('./em3d/command.js')).em3d],
  ...(['bfs', 'sssp', 'components', 'pagerank', 'triangles', 'kcore'] as const).map(
    (name) => [name, async () => (await import('./graphs/commands.js'))[name]] as const,
  ),
]);

export const loadApplications = (): Promise<Application[]> =>
  Promise.all([...LOADERS.values()].map((load) => load()));
