/** @module-tag slow */
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readAlignment } from '../../dist/apps/phylogeny/read-alignment.js';
import { scratchFolder } from '../support/commands.js';
import { readOnRanks } from '../support/graphs.js';

const { write } = scratchFolder();
const ignore = () => {};
const numRuns = 10 * fc.readConfigureGlobal().numRuns;

/** Each says whether what it read is well formed. */
async function graph(path) {
  const { fault, names, edges } = await readOnRanks(path, { weighted: true }, { ranks: 2 });
  if (fault !== undefined) throw Object.assign(new Error(fault), { name: 'InputError' });
  return edges.every(([a, b, weight]) => names[a] && names[b] && weight >= 0 && weight < Infinity);
}

function alignment(path) {
  const { names, sequences } = readAlignment(path, ignore);
  return (
    names.length === sequences.length &&
    sequences.every(({ length }) => length > 0 && length === sequences[0].length)
  );
}

describe.each([
  ['roads.gr', graph, 'c roads\np sp 3 2\na 1 2 5\nn 1 s\na 2 3 7\n'],
  ['mesh.graph', graph, '% mesh\n3 2 011 1\n4 2 5\n1 1 5 3 7\n2 2 7\n'],
  ['out.pairs', graph, '% bip posweighted\n% 2 2 2\n1 2 5\n2 1 7\n'],
  ['gephi.csv', graph, '# Undirected graph\nSource,Target,Type,Weight\na,b,Directed,5\nb,c,Undirected,7\n'],
  [
    'two.nex',
    alignment,
    `#NEXUS begin taxa; title t; dimensions ntax=2; taxlabels a_b 'c''d'; end;
begin characters; title one; link taxa=t; dimensions nchar=3; charstatelabels 1 leg/x y, 2 arm; eliminate 3;
format datatype=mixed(standard:1-2,dna:3) symbols="0~2" equate="E=(01)" interleave;
matrix
a_b 0E
2 .{0 1}
a_b A
2 C;
end;
begin characters; dimensions nchar=2; format transpose nolabels; matrix 01 10; end;
begin assumptions; charset s (characters=one) = leg-.\\2; exset * e (characters=one) = s; wtset * w = 2: 1; end;
begin paup; exclude 1 / only; delete a_b; end;
`,
  ],
])('%s gives a result or one short line', (name, reader, sample) => {
  const tokens = sample.match(/[\p{L}\d.]+|[^]/gu);
  const token = fc.constantFrom(
    ...tokens,
    ...'[]{}"\'*-~<>é\u0301',
    '0',
    '999999999',
    '1e999',
    'constructor',
  );
  const check = async (parts) => {
    const path = write(name, parts.join(''));
    let isWellFormed;
    try {
      isWellFormed = await reader(path);
    } catch (error) {
      if (error.name !== 'InputError') throw error;
      expect(error.message.replace(path, 'FILE')).toMatch(/^FILE(:[1-9]\d*)?: \P{Cc}{10,4000}$/u);
      expect(error.message).not.toMatch(/undefined|\[object|NaN/);
      return;
    }
    expect(isWellFormed).toBe(true);
  };
  const place = fc.noBias(fc.nat(tokens.length));

  test('as it is', async () => expect(await reader(write(name, sample))).toBe(true));

  test('with changed tokens', () => {
    const edits = fc.array(fc.tuple(place, fc.nat(2), fc.array(token, { maxLength: 2 })), { maxLength: 3 });
    return fc.assert(
      fc.asyncProperty(edits, (all) =>
        check(all.reduce((parts, [at, count, added]) => parts.toSpliced(at, count, ...added), tokens)),
      ),
      { numRuns },
    );
  });

  // At this length, recursion overflows the stack and a quadratic pattern outlasts the test.
  test('with a long run', () => {
    const unit = fc.array(token, { minLength: 1, maxLength: 2 }).map((all) => all.join(''));
    return fc.assert(
      fc.asyncProperty(place, unit, (at, one) =>
        check(tokens.toSpliced(at, 0, one.repeat(400_000 / one.length))),
      ),
      { numRuns: Math.ceil(numRuns / 30), endOnFailure: true },
    );
  });
});
