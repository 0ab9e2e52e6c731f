import type { Trace } from '../recording/profile.js';

const micro = (milliseconds: number): number => Math.round(milliseconds * 1e6) / 1e3;

/** The lines of a trace in Chrome's JSON format, with a track for each rank. A gap is idle time or the runtime's own. */
export function* traceLines(label: string, traces: Trace[]): Generator<string, void> {
  yield `{"traceEvents":[${JSON.stringify({ ph: 'M', pid: 1, name: 'process_name', args: { name: label } })}`;
  const event = (rank: number, fields: object): string =>
    `,${JSON.stringify({ pid: 1, tid: rank + 1, ...fields })}`;
  for (const [rank, { categories, starts, ends, fullAt }] of traces.entries()) {
    yield event(rank, { ph: 'M', name: 'thread_name', args: { name: `rank ${rank}` } });
    for (const [i, name] of categories.entries())
      yield event(rank, { ph: 'X', name, ts: micro(starts[i]), dur: micro(ends[i] - starts[i]) });
    if (fullAt !== undefined)
      yield event(rank, { ph: 'i', s: 't', name: 'the trace is full from here on', ts: micro(fullAt) });
  }
  yield ']}';
}
