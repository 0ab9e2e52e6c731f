// Rank 0's handlers all wait for the last message of rank 1's loop. Gives how many have finished.
import { codec, Counter } from 'multipol';

export async function gated(rank, count, way) {
  const gate = new Counter(rank);
  let finished = 0;
  const pass = async () => {
    await gate.wait(1);
    finished++;
  };
  const waiting = rank.handler(codec.u32, pass, { name: 'gated' });
  const open = rank.handler(codec.none, () => gate.add());
  const other = rank.procedure(codec.none, codec.none, async () => await rank.yield());
  const timer = way === 'beside a timer' ? setInterval(() => {}, 5) : undefined;
  if (rank.id === 1) {
    await rank.forEach(count, (i) => waiting.send(0, i));
    open.send(0);
  }
  while (rank.id === 0 && gate.value === 0 && way === 'beside a poller') await rank.yield();
  while (rank.id === 0 && gate.value === 0 && way === 'beside other calls') await other.call(0);
  await rank.barrier();
  await rank.sync();
  clearInterval(timer);
  return finished;
}

export default (rank, [count, way]) => gated(rank, Number(count), way);
