import fc from 'fast-check';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { addDigests, checksumOf, digest } from '../../dist/apps/em3d/fields.js';
import { initialField, meshFile, randomMesh } from '../../dist/apps/em3d/mesh.js';
import { propagate } from '../../dist/apps/em3d/propagation.js';
import { json, refusal, scratchFolder } from '../support/commands.js';
import { forAll, range, schedules } from '../support/schedules.js';

const { write } = scratchFolder();

function sequential(mesh, steps, seed) {
  const fields = mesh.sizes.map((size, field) => range(size).map((node) => initialField(seed, field, node)));
  const edges = fields.map((values) => values.map(() => []));
  mesh.visit(
    mesh.sizes.map((end) => ({ first: 0, end })),
    (field, node, source, weight) => edges[field][node].push([source, weight]),
  );
  for (const field of range(2 * steps).map((half) => half % 2)) {
    edges[field].forEach(
      (reads, node) =>
        (fields[field][node] -= reads.reduce(
          (sum, [source, weight]) => sum + weight * fields[1 - field][source],
          0,
        )),
    );
  }
  const digests = fields.map((states, field) =>
    digest({ count: states.length, states, ids: states.map((_, node) => 2 * node + field) }),
  );
  return {
    checksum: checksumOf(digests.reduce(addDigests)),
    rms: expect.closeTo(Math.hypot(...fields.flat()) / Math.sqrt(fields.flat().length), 9),
  };
}

test('any number of ranks gives the sequential fields, bit for bit', () =>
  forAll(
    schedules(),
    fc.record({
      nodes: fc.integer({ min: 2, max: 90 }),
      degree: fc.integer({ min: 1, max: 5 }),
      remote: fc.constantFrom(0, 0.3, 1),
      seed: fc.nat(),
    }),
    fc.nat(4),
    async (options, shape, steps) => {
      const [outcome] = await simulate(
        (rank) => propagate(rank, randomMesh(shape), steps, shape.seed),
        options,
      );
      expect(outcome).toMatchObject({
        ...sequential(randomMesh(shape), steps, shape.seed),
        edges: shape.nodes * shape.degree,
      });
      expect(outcome.checksum).not.toBe(sequential(randomMesh(shape), steps + 1, shape.seed).checksum);
    },
  ));

test('the command takes a matrix as the graph, and its fields stay bounded', async () => {
  const file = write(
    'mesh.mtx',
    '%%MatrixMarket matrix coordinate real symmetric\n3 3 3\n1 1 5\n2 1 -2e9\n3 2 7\n',
  );
  const outcome = await json('em3d', file, '--steps', 1000, '-n', 3);
  expect(outcome).toMatchObject({ nodes: 6, edges: 10, ...sequential(meshFile(file), 1000, 1) });
  expect(outcome.rms).toBeLessThan(2);
  expect(await refusal('em3d', file, '--nodes', 5)).toContain('--nodes is for a random graph');
  expect(await refusal('em3d', write('list.txt', '1 2\n'))).toContain(
    'list.txt:1: expected a Matrix Market banner',
  );
});
