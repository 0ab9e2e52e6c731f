import { meanRelativeError, type Model } from '../model.js';
import type { Explanation } from '../explaining/explanation.js';
import type { Analysis } from './analysis.js';
import { SCRIPT, SCRIPT_HASH } from './browser/script.js';
import { costBars, fitChart, waitGraph } from './charts.js';
import { explainedSections } from './explained-sections.js';
import { percent } from './format.js';
import { Markup, markup } from './markup.js';
import { originLegend, scriptData, timeline, trafficMatrix } from './pictures.js';
import {
  balanceSection,
  costSection,
  distributionSection,
  latencySection,
  type Section,
  taskSections,
} from './sections.js';
import { headline } from './terminal.js';

const STYLE = new Markup(`
body { font: 14px/1.45 system-ui, sans-serif; color: #1c1c1c; background: white; max-width: 920px; margin: 24px auto; padding: 0 16px }
h1 { font-size: 20px; margin: 0; overflow-wrap: anywhere } h2 { font-size: 15px; margin: 22px 0 8px }
pre { white-space: pre-wrap } svg:not(svg svg) { width: 100%; font-size: 12px } .note { color: #666; margin: 2px 0 }
.columns { display: grid; grid-template-columns: repeat(auto-fit, minmax(340px, 1fr)); gap: 0 36px }
.legend span { white-space: nowrap; margin-right: 12px } .legend i { display: inline-block; width: 11px; height: 11px; margin-right: 5px }
#timeline { cursor: col-resize } .frame { cursor: pointer } .match rect { fill: #f0e442 }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { padding: 2px 6px; text-align: right; border-bottom: 1px solid #e4e4e4 } .text { text-align: left }`);

function tableOf({ title, head, rows, textColumns }: Section): Markup {
  const kind = (column: number): string => (column < textColumns ? 'text' : 'number');
  const body = rows.map(
    (row) => markup`<tr>${row.map((cell, i) => markup`<td class="${kind(i)}">${cell}</td>`)}</tr>`,
  );
  return markup`<h2>${title}</h2><table><tr>${head.map((cell, i) => markup`<th class="${kind(i)}">${cell}</th>`)}</tr>${body}</table>`;
}

function fitOf(model: Model, analysis: Analysis): Markup {
  const { measured, modelled } = analysis.seconds;
  const errors = (['fitted', 'tested'] as const).flatMap((name) =>
    model[name].length > 0
      ? `${percent(meanRelativeError(model[name]) ?? 0)} on ${model[name].length} ${name} runs, `
      : [],
  );
  return markup`<h2>Quality of the fit</h2>${fitChart(model, analysis)}<p class="note">Mean relative error: ${errors}${percent(Math.abs(modelled / measured - 1))} on this run (the large dot).</p>`;
}

function explained(analysis: Analysis, { pictures }: Explanation): Markup {
  const [origins, ...others] = explainedSections(analysis).map(tableOf);
  return markup`<h2>Timeline</h2><p class="note">Drag over a stretch to zoom. <button id="unzoom" hidden>Show the whole run</button></p>
${timeline(pictures, analysis.elapsed)}${originLegend()}
<h2>Flame graph</h2><p class="note">Click a frame to widen it. <input id="search" type="search" placeholder="Search" aria-label="Search the flame graph"> <span id="found"></span></p>
<noscript>It needs JavaScript.</noscript><svg id="flame" role="img" aria-label="Flame graph"></svg>
<div id="part"></div><div id="whole"><div class="columns"><div>${origins}</div><div><h2>Traffic between ranks</h2>${trafficMatrix(pictures, analysis.ranks.length)}</div></div>${others}</div>
<script id="data" type="application/json">${scriptData(pictures, analysis.elapsed)}</script><script>${new Markup(SCRIPT)}</script>`;
}

/** One page that loads nothing. */
export function page(analysis: Analysis, model: Model | undefined, explanation?: Explanation): string {
  const { platform, date, advice, unpriced, failure } = analysis;
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src '${SCRIPT_HASH}'">
<title>mprof: ${analysis.label}</title><style>${STYLE}</style></head><body>
<h1>${headline(analysis)}</h1><p class="note">${platform.machine}, Node ${platform.node}, ${platform.transport}, ${date.slice(0, 10)}</p>
${failure === undefined ? '' : markup`<h2>It ended early</h2><pre>${failure}</pre>`}
<h2>Advice</h2><ul>${advice.map((line) => markup`<li>${line}</li>`)}</ul>
${explanation ? explained(analysis, explanation) : ''}
<h2>What the cost model accounts for, in the whole run</h2>${costBars(analysis)}
<div class="columns"><div>${tableOf(costSection(analysis))}${unpriced.length > 0 ? markup`<p class="note">Terms with no unit cost: ${unpriced.join(', ')}</p>` : ''}${model ? fitOf(model, analysis) : ''}</div>
<div><h2>Who waits for whom</h2>${waitGraph(analysis)}${tableOf(latencySection(analysis))}${tableOf(balanceSection(analysis))}${taskSections(analysis).map(tableOf)}</div></div>
${tableOf(distributionSection(analysis))}
</body></html>`.text;
}
