// The page's script. It is the text of these functions, so they use nothing but their arguments. Names reach the page only as text nodes.
import { createHash } from 'node:crypto';
import type { Browser } from './dom.js';
import { drawFlames } from './flames.js';
import type { Page, PageData, Spent } from './page.js';
import { drawTables } from './tables.js';
import { followZoom } from './zoom.js';

function start(
  browser: Browser,
  zoom: typeof followZoom,
  flames: typeof drawFlames,
  tables: typeof drawTables,
): void {
  const data = JSON.parse(browser.document.getElementById('data').textContent ?? '') as PageData;
  const page: Page = {
    browser,
    data,
    duration: (seconds) =>
      seconds >= 1 ? `${Number(seconds.toPrecision(3))} s` : `${Number((1000 * seconds).toPrecision(3))} ms`,
    percent: (share) => `${(100 * share).toFixed(share < 0.0995 ? 1 : 0)}%`,
  };
  const showFlames = flames(page);
  const hasSlices = data.work.length === data.timeline.slices;
  zoom(page, (from, to) => {
    const [work, path] = [data.work, data.path].map((slices): Spent => {
      const sums = data.stacks.map(() => 0);
      for (const pairs of hasSlices ? slices.slice(from, to) : slices)
        for (let i = 0; i < pairs.length; i += 2) sums[pairs[i]] += pairs[i + 1] / 1e6;
      return sums.flatMap((seconds, stack): Spent => (seconds > 0 ? [[data.stacks[stack], seconds]] : []));
    });
    const isPart = hasSlices && to - from < data.timeline.slices;
    browser.document.getElementById('whole').hidden = isPart;
    browser.document.getElementById('part').replaceChildren(...(isPart ? tables(page, work, path) : []));
    showFlames(work);
  });
}

export const SCRIPT = `(${String(start)})(window, ${[followZoom, drawFlames, drawTables].map(String).join(', ')});`;

/** The page's policy lets this script run, and no other. */
export const SCRIPT_HASH = `sha256-${createHash('sha256').update(SCRIPT).digest('base64')}`;
