import type { Application } from '../tools/command/application.js';
import { cswec } from './cswec/command.js';
import { eigenvalue } from './eigenvalue/command.js';
import { em3d } from './em3d/command.js';
import { bfs, components, sssp } from './graphs/commands.js';
import { phylogeny } from './phylogeny/command.js';
import { pipe } from './pipe/command.js';
import { tripuzzle } from './tripuzzle/command.js';

export const applications: Application[] = [
  tripuzzle,
  eigenvalue,
  phylogeny,
  pipe,
  cswec,
  em3d,
  bfs,
  sssp,
  components,
];
