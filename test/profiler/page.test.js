/** @module-tag slow */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { hasChromium, inChromium } from '../support/chromium.js';
import { MPROF, root, run, scratchFolder } from '../support/commands.js';

const folder = scratchFolder();
const path = (name) => join(folder.path, name);
const mprof = async (...args) =>
  expect(
    await run(process.execPath, [MPROF, ...args, '--model', join(root, 'test/stored/model-1.json')]),
  ).toMatchObject({ code: 0 });
const open = (name, use) => inChromium(path(name), path('chromium'), use);

const byId = (id) => `document.getElementById('${id}')`;
const FRAMES = `[...document.querySelectorAll('.frame')]`;
const frame = (name) => `${FRAMES}.find((one) => one.textContent.startsWith('${name}'))`;
const namesOf = (frames) => `${frames}.map((one) => one.firstChild.textContent.split(/ at |: \\d/)[0])`;

describe.skipIf(!hasChromium)('the page', () => {
  beforeAll(async () => {
    const program = folder.write(
      'phases.mjs',
      `function burn(milliseconds) { for (const end = performance.now() + milliseconds; performance.now() < end; ); }
       function opening() { burn(600); }
       const named = { '</script><img src=x>'() { burn(600); } };
       export default async (rank) => {
         opening();
         await rank.barrier();
         if (rank.id === 0) named['</script><img src=x>']();
         await rank.barrier();
       };`,
    );
    await mprof('run', program, '-n', '2', '--html', path('live.html'), '--save', path('runs.jsonl'));
  });

  test('is zoomed in time by a drag, and its tables and flame graph follow', () =>
    open('live.html', async ({ evaluate, drag, click, requests, errors }) => {
      const visible = () =>
        evaluate(
          `[${byId('whole')}, ${byId('part')}].filter((one) => !one.hidden).map((one) => one.innerText).join()`,
        );
      const [whole, end] = [await visible(), await evaluate(`${byId('tick-4')}.textContent`)];
      expect(whole).toMatch(/opening[^]*<img src=x>|<img src=x>[^]*opening/);

      await drag(byId('timeline'), 0.15, 0.35);
      expect(await visible()).toMatch(/in this stretch[^]*opening\s.*\s(9\d|100)%/);
      expect(await visible()).not.toContain('img');
      expect(await evaluate(`${byId('tick-4')}.textContent`)).not.toBe(end);
      await click(byId('unzoom'));
      expect(await visible()).toBe(whole);

      await drag(byId('timeline'), 0.9, 0.75);
      expect(await visible()).toMatch(/Waits[^]*barrier\s.*phases.mjs:8\s.*\s(4\d|5\d)%/);
      expect(await evaluate(namesOf(FRAMES))).toContain('</script><img src=x>');
      expect(await evaluate(namesOf(FRAMES))).not.toContain('opening');
      expect([await evaluate('document.images.length'), requests.length, errors]).toEqual([0, 1, []]);
    }));

  test.each([
    ['a new run', (line) => line],
    [
      'a run that was stored without slices',
      (line) => JSON.stringify(JSON.parse(line), (key, value) => (key === 'stretches' ? undefined : value)),
    ],
  ])('has a flame graph of %s that is searched and zoomed', async (_, change) => {
    await mprof(
      'report',
      folder.write('one.jsonl', change(readFileSync(path('runs.jsonl'), 'utf8'))),
      '1',
      '--html',
      path('stored.html'),
    );
    await open('stored.html', async ({ evaluate, click, type, errors }) => {
      await click(byId('search'));
      await type('OPEN');
      expect(await evaluate(namesOf(`[...document.querySelectorAll('.match')]`))).toEqual(['opening']);
      expect(await evaluate(`${byId('found')}.textContent`)).toMatch(/^[5-7]\d% /);
      await click(frame('opening'));
      expect(await evaluate(`Math.round(${frame('opening')}.children[1].getAttribute('width'))`)).toBe(900);
      await click(frame('all work'));
      expect([await evaluate(namesOf(FRAMES)), errors]).toEqual([
        expect.arrayContaining(['</script><img src=x>']),
        [],
      ]);
    });
  });
});
