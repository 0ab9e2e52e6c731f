// Calls a service that survives throws, in every process, and prints the outcomes. Only the first process aborts a call.
import { placement, start } from 'multipol';

const service = await start(new URL('service.js', import.meta.url), { args: ['reject'] });
const controller = new AbortController();
const calls = [
  service.call(['add', 1]),
  service.call(['add', 100], { signal: controller.signal }),
  service.call(['throw']),
  service.call(['add', 1]),
];
if (placement().isFirstProcess) controller.abort();
console.log(
  (await Promise.allSettled(calls)).map(({ value, reason }) => value?.join() ?? reason.name).join(' '),
);
await service.close();
