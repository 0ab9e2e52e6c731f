import type { Application } from './command/application.js';
import { tripuzzle } from './tripuzzle/command.js';

export const applications: Application[] = [tripuzzle];
