import type { Input } from './dom.js';
import type { Page } from './page.js';

/** Lets the reader drag over a stretch of the timeline, and calls back with the slices that are shown, at first all. */
export function followZoom(
  { browser, data, duration }: Page,
  show: (from: number, to: number) => void,
): void {
  const { slices, width, margin } = data.timeline;
  const [timeline, lanes, selection, reset] = ['timeline', 'lanes', 'selection', 'unzoom'].map((id) =>
    browser.document.getElementById(id),
  );
  let [from, to] = [0, slices];
  let anchor: number | undefined;

  const zoom = (first: number, end: number): void => {
    [from, to] = [first, end];
    lanes.setAttribute('transform', `scale(${(width - margin) / (to - from)} 1) translate(${-from})`);
    for (let tick = 0; tick <= 4; tick++)
      browser.document.getElementById(`tick-${tick}`).textContent = duration(
        (data.elapsed * (from + (tick * (to - from)) / 4)) / slices,
      );
    reset.hidden = to - from === slices;
    show(from, to);
  };
  /** From 0 to 1. */
  const shareAt = ({ clientX }: Input): number => {
    const box = timeline.getBoundingClientRect();
    return Math.min(1, Math.max(0, (((clientX - box.left) * width) / box.width - margin) / (width - margin)));
  };
  const select = (a: number, b: number): void => {
    selection.setAttribute('x', String(margin + Math.min(a, b) * (width - margin)));
    selection.setAttribute('width', String(Math.abs(a - b) * (width - margin)));
  };

  timeline.addEventListener('mousedown', (input) => {
    input.preventDefault();
    anchor = shareAt(input);
  });
  browser.addEventListener('mousemove', (input) => anchor !== undefined && select(anchor, shareAt(input)));
  browser.addEventListener('mouseup', (input) => {
    if (anchor === undefined) return;
    const [low, high] = [Math.min(anchor, shareAt(input)), Math.max(anchor, shareAt(input))];
    anchor = undefined;
    select(0, 0);
    // A shorter drag is a click.
    if (high - low > 0.004) zoom(from + Math.floor(low * (to - from)), from + Math.ceil(high * (to - from)));
  });
  reset.addEventListener('click', () => zoom(0, slices));
  zoom(0, slices);
}
