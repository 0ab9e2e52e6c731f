import { Session } from 'node:inspector';
import { TAKE_STACK } from './stacks.js';

/** In milliseconds of real time. */
const INTERVAL = 8;

const REQUEST = JSON.stringify({
  id: 0,
  method: 'Runtime.evaluate',
  params: { expression: `globalThis[Symbol.for(${JSON.stringify(TAKE_STACK)})]?.()`, silent: true },
});

/**
 * Has the rank whose turn it is take its stack at intervals, until the function that this gives is called. V8's own sampler would need a
 * thread and a stream of signals for each rank, although all but one are waiting.
 */
export function startInterrupting(running: () => number): () => void {
  const session = new Session();
  const sessions = new Map<number, string>();
  session.connect();
  session.on('NodeWorker.attachedToWorker', ({ params: { sessionId, workerInfo } }) => {
    const [, rank] = / rank (\d+)$/.exec(workerInfo.title) ?? [];
    if (rank !== undefined) sessions.set(Number(rank), sessionId);
  });
  session.post('NodeWorker.enable', { waitForDebuggerOnStart: false });
  const timer = setInterval(() => {
    const sessionId = sessions.get(running());
    if (sessionId !== undefined)
      session.post('NodeWorker.sendMessageToWorker', { sessionId, message: REQUEST });
  }, INTERVAL);
  return () => {
    clearInterval(timer);
    session.disconnect();
  };
}
