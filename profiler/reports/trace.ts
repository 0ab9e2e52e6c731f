import type { Timeline } from '../explaining/timeline.js';
import { OUTSIDE } from '../recording/detail.js';
import type { Trace } from '../recording/profile.js';

const nanoseconds = (milliseconds: number): number => Math.round(milliseconds * 1e6);
const micro = (milliseconds: number): number => nanoseconds(milliseconds) / 1e3;

/** The lines of a trace in Chrome's JSON format, with a track for each rank's work and one for its waits. An arrow leads to the end of a wait from the rank that ended it. */
export function* traceLines(label: string, traces: Trace[], timelines: Timeline[]): Generator<string, void> {
  yield `{"traceEvents":[${JSON.stringify({ ph: 'M', pid: 1, name: 'process_name', args: { name: label } })}`;
  const event = (rank: number, fields: object): string =>
    `,${JSON.stringify({ pid: 1, tid: rank + 1, ...fields })}`;
  for (const [rank, { categories, starts, ends, fullAt }] of traces.entries()) {
    yield event(rank, { ph: 'M', name: 'thread_name', args: { name: `rank ${rank}` } });
    for (const [i, name] of categories.entries())
      yield event(rank, {
        ph: 'X',
        name,
        ts: micro(timelines[rank].start + starts[i]),
        dur: micro(ends[i] - starts[i]),
      });
    if (fullAt !== undefined)
      yield event(rank, { ph: 'i', s: 't', name: 'the trace is full from here on', ts: micro(fullAt) });
  }
  let arrows = 0;
  for (const [rank, { pauses, detail }] of timelines.entries()) {
    const track = traces.length + rank;
    yield event(track, { ph: 'M', name: 'thread_name', args: { name: `rank ${rank} waits` } });
    for (const { start, end, cause, site } of pauses) {
      const { category = 'message', file, line } = detail.sites[site] ?? {};
      const name = cause < 0 ? OUTSIDE[~cause] : category;
      const last = Math.max(2, nanoseconds(end)) - 1;
      const first = Math.min(nanoseconds(start), last);
      yield event(track, {
        ph: 'X',
        cat: 'wait',
        name,
        ts: first / 1e3,
        dur: (last + 1 - first) / 1e3,
        args: { file, line },
      });
      if (cause < 0) continue;
      const sender = timelines[cause];
      const sent = Math.max(start, sender.pauses.at(sender.pauseAfter(end))?.start ?? end);
      // Perfetto draws an arrow from one stretch to the start of another, so each of its ends gets a stretch of a nanosecond.
      const id = ++arrows;
      for (const [on, at, mark, flow] of [
        [cause, Math.min(nanoseconds(sent), last - 1), `to rank ${rank}`, { ph: 's' }],
        [rank, last, `from rank ${cause}`, { ph: 'f', bp: 'e' }],
      ] as const) {
        yield event(traces.length + on, { ph: 'X', cat: 'message', name: mark, ts: at / 1e3, dur: 0.001 });
        yield event(traces.length + on, { ...flow, cat: 'message', name: 'message', id, ts: at / 1e3 });
      }
    }
  }
  yield ']}';
}
