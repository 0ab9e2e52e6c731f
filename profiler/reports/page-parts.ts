// What all of mprof's pages have.
import { SCRIPT_HASH } from './browser/script.js';
import { Markup, markup } from './markup.js';
import type { Section } from './sections.js';

const STYLE = new Markup(`
body { font: 14px/1.45 system-ui, sans-serif; color: #1c1c1c; background: white; max-width: 920px; margin: 24px auto; padding: 0 16px }
h1 { font-size: 20px; margin: 0; overflow-wrap: anywhere } h2 { font-size: 15px; margin: 22px 0 8px }
pre { white-space: pre-wrap } svg:not(svg svg) { width: 100%; font-size: 12px } .note { color: #666; margin: 2px 0 }
.columns { display: grid; grid-template-columns: repeat(auto-fit, minmax(340px, 1fr)); gap: 0 36px }
.legend span { white-space: nowrap; margin-right: 12px } .legend i { display: inline-block; width: 11px; height: 11px; margin-right: 5px }
#timeline { cursor: col-resize } .frame { cursor: pointer } .match rect { fill: #f0e442 }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { padding: 2px 6px; text-align: right; border-bottom: 1px solid #e4e4e4 } .text { text-align: left }`);

export function tableOf({ title, head, rows, textColumns }: Section): Markup {
  const kind = (column: number): string => (column < textColumns ? 'text' : 'number');
  const body = rows.map(
    (row) => markup`<tr>${row.map((cell, i) => markup`<td class="${kind(i)}">${cell}</td>`)}</tr>`,
  );
  return markup`<h2>${title}</h2><table><tr>${head.map((cell, i) => markup`<th class="${kind(i)}">${cell}</th>`)}</tr>${body}</table>`;
}

/** One page that loads nothing. */
export const documentOf = (label: string, body: Markup): string =>
  markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src '${SCRIPT_HASH}'">
<title>mprof: ${label}</title><style>${STYLE}</style></head><body>
${body}
</body></html>`.text;
