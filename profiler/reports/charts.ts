import type { Model } from '../model.js';
import { total } from '../recording/profile.js';
import { type Analysis, believableCosts, ownerOf } from './analysis.js';
import { duration } from './format.js';
import { type Markup, markup } from './markup.js';

/** Okabe and Ito's colours, which stay apart for colour-blind readers. */
const COLOURS = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#d55e00', '#f0e442'];
const WIDTH = 900;
const MAX_NODES = 10;

const shorten = (text: string): string => (text.length > 16 ? `${text.slice(0, 15)}…` : text);

/** A bar for each rank. A tick marks its measured time, which a bar passes if the model overestimates. */
export function costBars(analysis: Analysis): Markup {
  const [breakdown, { ranks }] = [believableCosts(analysis), analysis];
  const modelled = ranks.map(({ idle }, rank) => idle + total(breakdown.map(({ byRank }) => byRank[rank])));
  const series = [
    ...breakdown.slice(0, COLOURS.length).map((cost, i) => ({
      name: `${ownerOf(cost)}: ${cost.category}`,
      colour: COLOURS[i],
      values: cost.byRank,
    })),
    {
      name: 'other costs',
      colour: '#6b6b6b',
      values: ranks.map((_, rank) =>
        total(breakdown.slice(COLOURS.length).map(({ byRank }) => byRank[rank])),
      ),
    },
    {
      name: 'in no model',
      colour: '#b9a89a',
      values: ranks.map(({ measured }, rank) => measured - modelled[rank]),
    },
    { name: 'idle', colour: '#e4e4e4', values: ranks.map(({ idle }) => idle) },
  ].filter(({ values }) => values.some((value) => value > 0));
  const scale = (WIDTH - 150) / Math.max(...modelled, ...ranks.map(({ measured }) => measured));
  const pitch = ranks.length > 16 ? 14 : 30;
  const bars = ranks.map(({ measured }, rank) => {
    let x = 70;
    const y = rank * pitch;
    const parts = series.map(({ name, colour, values }) => {
      const width = Math.max(0, values[rank]) * scale;
      return markup`<rect x="${(x += width) - width}" y="${y + 2}" width="${width}" height="${pitch - 4}" fill="${colour}"><title>${name}: ${duration(values[rank])}</title></rect>`;
    });
    return markup`<g class="rank"><text x="0" y="${y + pitch / 2 + 4}">rank ${rank}</text>${parts}<path d="M${70 + measured * scale} ${y}v${pitch}" stroke="#000" stroke-width="2"/><text x="${WIDTH}" y="${y + pitch / 2 + 4}" text-anchor="end">${duration(measured)}</text></g>`;
  });
  const legend = series.map(
    ({ name, colour }) => markup`<span><i style="background:${colour}"></i>${name}</span> `,
  );
  return markup`<svg id="costs" role="img" aria-label="Costs of each rank" viewBox="0 0 ${WIDTH} ${ranks.length * pitch}">${bars}</svg><p class="legend">${legend}<span>| measured</span></p>`;
}

/** Who waits for whom: an arrow from each waiting category to the one that ended its waits, as wide as the observed latency. */
export function waitGraph({ latency: { observed } }: Analysis): Markup {
  const all = Object.entries(observed).flatMap(([from, { by }]) =>
    Object.entries(by).map(([to, seconds]) => ({ from, to, seconds })),
  );
  const most = Math.max(...all.map(({ seconds }) => seconds));
  const arrows = all
    .filter(({ seconds }) => seconds >= most / 100)
    .sort((a, b) => b.seconds - a.seconds)
    .slice(0, MAX_NODES);
  if (arrows.length === 0) return markup`<p>No rank waited.</p>`;
  const [waiters, enablers] = (['from', 'to'] as const).map((end) => [
    ...new Set(arrows.map((arrow) => arrow[end])),
  ]);
  const y = (names: string[], name: string): number => 44 + 44 * names.indexOf(name);
  const boxes = (names: string[], x: number): Markup[] =>
    names.map(
      (name) =>
        markup`<rect x="${x}" y="${y(names, name) - 15}" width="124" height="30" rx="6" fill="#eef3f9" stroke="#0072b2"/><text x="${x + 62}" y="${y(names, name) + 4}" text-anchor="middle">${shorten(name)}<title>${name}</title></text>`,
    );
  const lines = arrows.map(({ from, to, seconds }) => {
    const [start, end] = [y(waiters, from), y(enablers, to)];
    return markup`<path class="wait" d="M125 ${start}C220 ${start} 220 ${end} 303 ${end}" fill="none" stroke="#d55e00" stroke-opacity=".55" stroke-width="${1 + (11 * seconds) / most}"><title>${from} waits for ${to}: ${duration(seconds)}</title></path><path d="M303 ${end - 8}l12 8l-12 8z" fill="#d55e00"/>`;
  });
  return markup`<svg id="waits" role="img" aria-label="Who waits for whom" viewBox="0 0 440 ${24 + 44 * Math.max(waiters.length, enablers.length)}"><text x="63" y="14" text-anchor="middle" fill="#666">waits in</text><text x="377" y="14" text-anchor="middle" fill="#666">until enabled by</text>${lines}${boxes(waiters, 1)}${boxes(enablers, 315)}</svg>`;
}

/** Modelled against measured time on logarithmic axes, for the model's samples and for this run. */
export function fitChart({ fitted, tested }: Model, { label, seconds }: Analysis): Markup {
  const points = [
    ...fitted.map((sample) => ({ ...sample, colour: COLOURS[0], radius: 3 })),
    ...tested.map((sample) => ({ ...sample, colour: COLOURS[2], radius: 3 })),
    { label, ...seconds, colour: COLOURS[5], radius: 6 },
  ].filter(({ measured, modelled }) => measured > 0 && modelled > 0);
  const logs = points.flatMap(({ measured, modelled }) => [measured, modelled].map(Math.log10));
  const [low, high] = [Math.floor(Math.min(...logs, 0)), Math.ceil(Math.max(...logs, -1) + 1e-9)];
  const along = (time: number): number => (Math.log10(time) - low) / (high - low);
  const [x, y] = [
    (time: number): number => 70 + 340 * along(time),
    (time: number): number => 220 - 210 * along(time),
  ];
  const grid = Array.from({ length: high - low + 1 }, (_, i) => 10 ** (low + i)).map(
    (time) =>
      markup`<path d="M${x(time)} 10V220M70 ${y(time)}H410" stroke="#e4e4e4"/><text x="${x(time)}" y="236" text-anchor="middle">${duration(time)}</text><text x="64" y="${y(time) + 4}" text-anchor="end">${duration(time)}</text>`,
  );
  const dots = points.map(
    (point) =>
      markup`<circle cx="${x(point.measured)}" cy="${y(point.modelled)}" r="${point.radius}" fill="${point.colour}" fill-opacity=".7"><title>${point.label}</title></circle>`,
  );
  return markup`<svg id="fit" role="img" aria-label="Modelled against measured time" viewBox="0 0 440 256">${grid}<path d="M70 220L410 10" stroke="#888"/>${dots}<text x="240" y="253" text-anchor="middle" fill="#666">measured</text><text transform="translate(11 115) rotate(-90)" text-anchor="middle" fill="#666">modelled</text></svg>`;
}
