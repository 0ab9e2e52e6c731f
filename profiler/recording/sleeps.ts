import { type Pause, type Samples } from './detail.js';
import { SAMPLING_INTERVAL } from './sampler.js';

/** A timer or a file runs the program's code while the runtime sleeps, which only the samples show. This cuts that out of the pauses. */
export function withoutWork(pauses: Pause[], { frames, stacks, times, taken }: Samples): Pause[] {
  const isWork: boolean[] = [];
  for (const { caller, frame } of stacks)
    isWork.push(isWork[caller] || ['program', 'gc'].includes(frames[frame].kind));
  const pieces: Pause[] = [];
  let next = 0;
  for (const pause of pauses) {
    let { start } = pause;
    while (next < times.length && times[next] <= start) next++;
    for (; next < times.length && times[next] < pause.end; next++) {
      if (!isWork[taken[next]]) continue;
      // On a busy machine samples are far apart. Between two of work there has been no sign of a wait.
      const goesOn = times[next - 1] > pause.start && isWork[taken[next - 1]];
      const end = goesOn ? start : Math.max(times[next - 1] ?? 0, times[next] - 2 * SAMPLING_INTERVAL);
      // V8 also collects garbage of its own accord in a long sleep, which is then no wait for a timer.
      const cause = frames[stacks[taken[next]].frame].kind === 'gc' ? pause.cause : Math.min(pause.cause, ~0);
      if (end > start) pieces.push({ ...pause, start, end, cause, isLast: false });
      start = times[next];
    }
    pieces.push({ ...pause, start });
  }
  return pieces;
}
