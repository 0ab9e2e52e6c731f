import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import accounts from '../../bench/users/accounts.ts';
import { scratchFolder } from '../support/commands.js';
import { forAll, schedules } from '../support/schedules.js';

const scratch = scratchFolder();
const name = fc.nat(30).map((number) => `n${number}`);
let runs = 0;

/** By relaxing all links until nothing changes. */
function expectedOf(links) {
  const least = new Map(links.flat().map((one) => [one, one]));
  for (let round = 0; round < least.size; round++)
    for (const [a, b] of links) {
      const [lesser] = [least.get(a), least.get(b)].sort();
      least.set(a, lesser).set(b, lesser);
    }
  return [...least]
    .flatMap(([one, label]) => (one === label ? [] : `${one} ${label}\n`))
    .sort()
    .join('');
}

test('label passing finds the components on every schedule, and again from its checkpoint on other ranks', () =>
  forAll(
    schedules(4),
    fc.array(fc.tuple(name, name), { maxLength: 40, size: 'max' }),
    async (options, links) => {
      const [output, folder] = ['labels', 'checkpoint'].map((what) =>
        join(scratch.path, `${what}-${runs++}`),
      );
      const input = scratch.write('links.txt', links.map((link) => `${link.join(' ')}\n`).join(''));
      await simulate(accounts, { ...options, args: [input, output, folder] });
      expect(readFileSync(output, 'utf8')).toBe(expectedOf(links));
      await simulate(accounts, { ...options, ranks: options.ranks + 1, args: ['not read', output, folder] });
      expect(readFileSync(output, 'utf8')).toBe(expectedOf(links));
    },
  ));
