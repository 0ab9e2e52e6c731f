import { mkdtempSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { projects, writeProject } from '../programs/generated-project.js';
import { MULTIPOL, root, run, scratchFolder } from '../support/commands.js';

const scratch = scratchFolder();

const isCompiled = (cache) =>
  readdirSync(join(cache, 'programs'))
    .filter((name) => name.endsWith('.json'))
    .some((name) => JSON.parse(readFileSync(join(cache, 'programs', name), 'utf8')).compiled);

test(
  'a project that changes between runs loads the same files with its cache, with a new one, and through the hooks',
  { tags: ['slow'], timeout: 3_600_000 },
  async () => {
    let compiled = 0;
    const property = fc.asyncProperty(projects, async (project) => {
      const folder = mkdtempSync(join(scratch.path, 'project-'));
      const apply = writeProject(folder, project, root);
      const loads = async (cache) => {
        const { code, stdout } = await run(process.execPath, [MULTIPOL, 'run', 'main.ts', '-n', '1'], {
          cwd: folder,
          env: { ...process.env, MULTIPOL_CACHE: cache },
        });
        return code === 0 ? stdout : 'it fails';
      };
      const kept = `${folder}-cache`;
      for (const [step, change] of [undefined, ...project.changes].entries()) {
        if (change !== undefined) apply(change);
        const [hooks, ...others] = await Promise.all(['/dev/null/none', kept, kept + step].map(loads));
        expect(others, `after ${step} changes`).toEqual([hooks, hooks]);
        if (isCompiled(kept + step)) compiled++;
      }
    });
    await fc.assert(property, { endOnFailure: true });
    expect(compiled).toBeGreaterThan(fc.readConfigureGlobal().numRuns);
  },
);
