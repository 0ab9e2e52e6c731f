// Both hosts lean on details of Node's event loop, which differ between versions.
import { setTimeout as delay } from 'node:timers/promises';
import { isMainThread } from 'node:worker_threads';
import { launch } from 'multipol';
import { simulate } from 'multipol/testing';

export default async function main(rank, [fault]) {
  await rank.spawn(() => delay(20));
  if (fault === 'rejection') void Promise.reject(new Error('stray'));
  if (rank.id === 0) await rank.barrier();
}

if (isMainThread) {
  const names = [];
  for (const fault of ['deadlock', 'rejection']) {
    const options = { ranks: 2, args: [fault] };
    names.push(await simulate(main, options).catch((error) => error.name));
    names.push(await launch(import.meta.url, options).catch((error) => error.name));
  }
  console.log(names.join(' '));
}
