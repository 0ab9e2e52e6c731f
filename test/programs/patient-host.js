// Leaves a service alone for a fifth of a second before each call.
import { setTimeout as delay } from 'node:timers/promises';
import { start } from 'multipol';

const service = await start(new URL('service.js', import.meta.url), { ranks: 2 });
for (let call = 0; call < 5; call++) {
  await delay(200);
  await service.call(['add', 1]);
}
await service.close();
