import type { PageNode } from './dom.js';
import type { Page, Spent } from './page.js';

interface Branch {
  seconds: number;
  readonly children: Map<number, Branch>;
}

/** Gives a function that draws the flame graph of some work. A click widens a frame, and a search marks those that match. */
export function drawFlames({ browser: { document }, data, duration, percent }: Page): (work: Spent) => void {
  const [graph, search, found] = ['flame', 'search', 'found'].map((id) => document.getElementById(id));
  const [{ width }, pitch, letter] = [data.timeline, 19, 6.6];
  const titleOf = (step: number): string =>
    [data.steps[step].name, data.steps[step].place].filter(Boolean).join(' at ');
  const matches = (step: number): boolean =>
    search.value !== '' && titleOf(step).toLowerCase().includes(search.value.toLowerCase());
  const shape = (name: string, attributes: object, ...children: (PageNode | string)[]): PageNode => {
    const node = document.createElementNS('http://www.w3.org/2000/svg', name);
    for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, String(value));
    node.append(...children);
    return node;
  };
  let work: Spent = [];
  let focus: number[] = [];

  function draw(): void {
    const shown = work.filter(([stack]) => focus.every((step, depth) => stack[depth] === step));
    const root: Branch = { seconds: 0, children: new Map() };
    for (const [stack, seconds] of shown) {
      let branch = root;
      root.seconds += seconds;
      for (const step of stack) {
        if (!branch.children.has(step)) branch.children.set(step, { seconds: 0, children: new Map() });
        (branch = branch.children.get(step) as Branch).seconds += seconds;
      }
    }
    let height = 0;
    const boxesOf = ({ seconds, children }: Branch, stack: number[], left: number): PageNode[] => {
      const [step, y, length] = [stack.at(-1), stack.length * pitch, (width * seconds) / root.seconds];
      if (!(length >= 0.5)) return [];
      height = Math.max(height, y + pitch);
      const { name, kind } =
        step === undefined ? { name: 'all work', kind: 'idle' as const } : data.steps[step];
      const [room, isMatch] = [Math.floor((length - 6) / letter), step !== undefined && matches(step)];
      const box = shape(
        'g',
        { class: isMatch ? 'frame match' : 'frame' },
        shape('title', {}, `${step === undefined ? name : titleOf(step)}: ${duration(seconds)}`),
        shape('rect', {
          x: left,
          y,
          width: length,
          height: pitch,
          fill: data.colours[kind] ?? data.colours.other,
          stroke: '#fff',
        }),
        shape(
          'text',
          { x: left + 4, y: y + 14 },
          name.length <= room ? name : room > 3 ? `${name.slice(0, room - 1)}…` : '',
        ),
      );
      box.addEventListener('click', () => ((focus = stack), draw()));
      const boxes = [box];
      for (const [next, child] of [...children].sort((a, b) => b[1].seconds - a[1].seconds)) {
        boxes.push(...boxesOf(child, [...stack, next], left));
        left += (width * child.seconds) / root.seconds;
      }
      return boxes;
    };
    graph.replaceChildren(...boxesOf(root, [], 0));
    graph.setAttribute('viewBox', `0 0 ${width} ${height || pitch}`);
    const matching = shown.reduce((sum, [stack, seconds]) => sum + (stack.some(matches) ? seconds : 0), 0);
    found.textContent =
      search.value === '' ? '' : `${percent(matching / root.seconds || 0)} of what is shown`;
  }

  search.addEventListener('input', draw);
  return (spent) => {
    work = spent.filter(([stack]) => data.steps[stack[stack.length - 1]].kind !== 'idle');
    focus = [];
    draw();
  };
}
