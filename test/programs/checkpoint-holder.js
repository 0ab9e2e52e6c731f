// Saves a checkpoint, and then keeps its folder: asleep, or spinning on rank 0 while rank 1 fails the run.
import { setTimeout as delay } from 'node:timers/promises';
import { saveCheckpoint } from 'multipol/io';

export default async function main(rank, [folder, how]) {
  await saveCheckpoint(rank, folder, {}, 'held');
  if (how !== 'spin') return (console.log('saved'), delay(600_000));
  if (rank.id === 1) throw new Error('planted');
  for (;;);
}
