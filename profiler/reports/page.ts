import { meanRelativeError, type Model } from '../model.js';
import type { Explanation } from '../explaining/explanation.js';
import type { Analysis } from './analysis.js';
import { SCRIPT } from './browser/script.js';
import { costBars, fitChart, waitGraph } from './charts.js';
import { explainedSections } from './explained-sections.js';
import { percent } from './format.js';
import { Markup, markup } from './markup.js';
import { documentOf, tableOf } from './page-parts.js';
import { originLegend, scriptData, timeline, trafficMatrix } from './pictures.js';
import {
  balanceSection,
  costSection,
  distributionSection,
  latencySection,
  taskSections,
} from './sections.js';
import { headline } from './terminal.js';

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

export function page(analysis: Analysis, model: Model | undefined, explanation?: Explanation): string {
  const { platform, date, advice, unpriced, failure } = analysis;
  const body = markup`<h1>${headline(analysis)}</h1><p class="note">${platform.machine}, Node ${platform.node}, ${platform.transport}, ${date.slice(0, 10)}</p>
${failure === undefined ? '' : markup`<h2>It ended early</h2><pre>${failure}</pre>`}
<h2>Advice</h2><ul>${advice.map((line) => markup`<li>${line}</li>`)}</ul>
${explanation ? explained(analysis, explanation) : ''}
<h2>What the cost model accounts for, in the whole run</h2>${costBars(analysis)}
<div class="columns"><div>${tableOf(costSection(analysis))}${unpriced.length > 0 ? markup`<p class="note">Terms with no unit cost: ${unpriced.join(', ')}</p>` : ''}${model ? fitOf(model, analysis) : ''}</div>
<div><h2>Who waits for whom</h2>${waitGraph(analysis)}${tableOf(latencySection(analysis))}${tableOf(balanceSection(analysis))}${taskSections(analysis).map(tableOf)}</div></div>
${tableOf(distributionSection(analysis))}`;
  return documentOf(analysis.label, body);
}
