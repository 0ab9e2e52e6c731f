// The page's drawings of a run's explanation.
import {
  type Explanation,
  type Flame,
  type Origin,
  ORIGINS,
  type Slices,
} from '../explaining/explanation.js';
import type { PageData } from './browser/page.js';
import { ORIGIN_NAMES } from './explained-sections.js';
import { bytes, duration, placeText } from './format.js';
import { Markup, markup } from './markup.js';

type Pictures = Explanation['pictures'];

const WIDTH = 900;
const MARGIN = 60;
const COLOURS: Record<Origin, string> = {
  program: '#56b4e9',
  library: '#e69f00',
  gc: '#cc79a7',
  idle: '#ececec',
  other: '#9a9a9a',
};

export const originLegend = (): Markup =>
  markup`<p class="legend">${ORIGINS.map((origin) => markup`<span><i style="background:${COLOURS[origin]}"></i>${origin}</span> `)}<span><i style="background:#000;height:3px;vertical-align:3px"></i>critical path</span></p>`;

/** The lanes are drawn in slices, and the page's script scales them. */
export function timeline({ lanes, path }: Pictures, elapsed: number): Markup {
  const pitch = lanes.length > 8 ? 16 : 34;
  const rows = lanes.map(({ slices }, row) => {
    const stretches = [...slices.matchAll(/(.)\1*/g)].map(({ 0: run, index }) => {
      const origin = ORIGINS.find((name) => name.startsWith(run[0])) ?? 'other';
      return markup`<rect x="${index}" y="${row * pitch + 2}" width="${run.length}" height="${pitch - 4}" fill="${COLOURS[origin]}"/>`;
    });
    return markup`<g class="lane">${stretches}</g>`;
  });
  const labels = lanes.map(
    ({ rank }, row) => markup`<text x="0" y="${row * pitch + pitch / 2 + 4}">rank ${rank}</text>`,
  );
  const steps = path.flatMap((rank, slice) => {
    const row = lanes.findIndex((lane) => lane.rank === rank);
    return row < 0 ? [] : markup`${slice === 0 ? 'M0 ' : 'V'}${row * pitch + pitch / 2}H${slice + 1}`;
  });
  const [width, height] = [WIDTH - MARGIN, lanes.length * pitch];
  const ticks = ['start', 'middle', 'middle', 'middle', 'end'].map(
    (anchor, i) =>
      markup`<text id="tick-${i}" x="${MARGIN + (i * width) / 4}" y="${height + 14}" text-anchor="${anchor}" fill="#666">${duration((i * elapsed) / 4)}</text>`,
  );
  return markup`<svg id="timeline" role="img" aria-label="Timeline of the ranks" viewBox="0 0 ${WIDTH} ${height + 18}">${labels}${ticks}
<svg x="${MARGIN}" width="${width}" height="${height}"><g id="lanes" transform="scale(${String(width / path.length)} 1)">${rows}<path id="path" d="${steps}" fill="none" stroke="#000" stroke-width="2" vector-effect="non-scaling-stroke"/></g></svg>
<rect id="selection" width="0" height="${height}" fill-opacity="0.2"/></svg>`;
}

/** A stored flame graph as one slice, with a stack for each frame's own time. */
function asOneSlice(flame: Flame[]): Slices {
  const [open, own] = [[] as number[], flame.map(({ seconds }) => seconds)];
  const stacks = flame.map(({ depth, seconds }, i) => {
    open.splice(depth, Infinity, i);
    if (open.length > 1) own[open[open.length - 2]] -= seconds;
    return open.slice(1);
  });
  return {
    steps: flame,
    stacks,
    work: [own.flatMap((seconds, i) => (stacks[i].length > 0 ? [i, Math.round(1e6 * seconds)] : []))],
    path: [],
  };
}

/** What the page's script reads. No name can end the element that it stands in. */
export function scriptData({ stretches, flame, path }: Pictures, elapsed: number): Markup {
  const slices = stretches ?? asOneSlice(flame);
  const data: PageData = {
    ...slices,
    steps: slices.steps.map((step) => ({ name: step.name, kind: step.kind, place: placeText(step) })),
    elapsed,
    colours: COLOURS,
    originNames: ORIGIN_NAMES,
    timeline: { slices: path.length, width: WIDTH, margin: MARGIN },
  };
  return new Markup(JSON.stringify(data).replaceAll('<', '\\u003c'));
}

export function trafficMatrix({ traffic }: Pictures, ranks: number): Markup {
  const most = Math.max(1, ...traffic.flat());
  const group = Math.ceil(ranks / traffic.length);
  const name = (index: number): string => (group === 1 ? `${index}` : `${index * group}+`);
  const [width, height] = [Math.min(90, 380 / traffic.length), Math.min(34, 300 / traffic.length)];
  const cells = traffic.map((row, from) => {
    const y = 22 + from * height;
    const boxes = row.map((count, to) => {
      const x = MARGIN + to * width;
      return markup`<rect x="${x}" y="${y}" width="${width}" height="${height}" fill="#0072b2" fill-opacity="${0.04 + (0.56 * count) / most}" stroke="#fff"><title>${name(from)} to ${name(to)}: ${bytes(count)}</title></rect>${width > 60 && count > 0 ? markup`<text x="${x + width / 2}" y="${y + height / 2 + 4}" text-anchor="middle">${bytes(count)}</text>` : ''}`;
    });
    return markup`<text x="0" y="${y + height / 2 + 4}">from ${name(from)}</text><text x="${MARGIN + (from + 0.5) * width}" y="14" text-anchor="middle">${width > 40 ? 'to ' : ''}${name(from)}</text>${boxes}`;
  });
  return markup`<svg id="traffic" role="img" aria-label="Bytes between ranks" viewBox="0 0 440 ${24 + traffic.length * height}">${cells}</svg>`;
}
