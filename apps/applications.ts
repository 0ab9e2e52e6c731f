import type { Application } from './command/application.js';
import { cswec } from './cswec/command.js';
import { eigenvalue } from './eigenvalue/command.js';
import { phylogeny } from './phylogeny/command.js';
import { pipe } from './pipe/command.js';
import { tripuzzle } from './tripuzzle/command.js';

export const applications: Application[] = [tripuzzle, eigenvalue, phylogeny, pipe, cswec];
