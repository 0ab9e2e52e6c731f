import type { DistributedObject } from '../../../lib/index.js';
import type { AllToAll } from '../../batches/all-to-all.js';
import type { Workspace } from '../../batches/workspace.js';

export const LABEL = 'build()';

/** What all steps of building a graph use. */
export interface BuildContext {
  readonly object: DistributedObject;
  readonly allToAll: AllToAll;
  readonly workspace: Workspace;
}
