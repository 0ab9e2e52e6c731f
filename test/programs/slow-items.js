// Gives the most slow items that a loop has worked on in a row, while something else was waiting for a turn.
import { codec, TaskStealer } from 'multipol';

const CHEAP = 300_000;
const ITEMS = CHEAP + 120;
const sleeper = new Int32Array(new SharedArrayBuffer(4));

export default async function main(rank, [loop]) {
  let [done, streak, longest] = [0, 0, 0];
  const item = () => {
    if (done++ < CHEAP) return;
    Atomics.wait(sleeper, 0, 0, 5);
    longest = Math.max(longest, ++streak);
  };
  const other = rank.handler(codec.none, () => {
    streak = 0;
    if (done < ITEMS) other.send(0);
  });
  const yielding = async () => {
    for (; done < ITEMS; streak = 0) await rank.yield();
  };

  if (loop === 'handler') {
    const handler = rank.handler(codec.none, item);
    for (let i = 0; i < ITEMS; i++) handler.send(0);
    await yielding();
    return longest;
  }
  other.send(0);
  if (loop === 'forEach') await rank.forEach(ITEMS, item);
  else if (loop === 'stealer') {
    const tasks = new TaskStealer(rank, { task: codec.u32 });
    for (let i = 0; i < ITEMS; i++) tasks.add(i);
    await tasks.run(item);
  } else {
    const fiber = rank.fiber(() => (item(), done < ITEMS && fiber.enable()));
    fiber.enable();
  }
  await rank.sync();
  return longest;
}
