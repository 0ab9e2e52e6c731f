import { resolve } from 'node:path';

/** Loads the checker on first use, so that a file whose tests are all skipped does not wait for the compiler. */
export const check = async (files) => (await import('../../dist/tools/checker/check.js')).check(files);

/**
 * Gives a function that lists the findings which lie in a file, or in what that file calls. All the files are checked
 * together at its first call, since making a compiler's program takes far longer than analysing a case.
 */
export function findingsAmong(files) {
  let checked;
  return async (file) => {
    const findings = await (checked ??= check(files));
    if (typeof findings === 'string') throw new Error(findings);
    return findings.filter((finding) =>
      [finding, ...finding.calls].some((place) => resolve(place.file) === file),
    );
  };
}

/** Says for each file whether it has no findings. */
export const verdictsOf = (files, findingsIn) =>
  Promise.all(files.map(async (file) => (await findingsIn(file)).length === 0));
