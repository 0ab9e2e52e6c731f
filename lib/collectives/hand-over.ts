// Giving shared memory to the other threads of a process, which no message of bytes can do.
import { channelsCarryMemory, type Rendezvous } from '../transports/rendezvous.js';
import type { Group } from './group.js';

export const canHandOver = ({ sharesMemory }: { readonly sharesMemory: boolean }): boolean =>
  sharesMemory && channelsCarryMemory();

/**
 * Collective. Gives every rank the values of the first few ranks. Each of those leaves its value at the rendezvous before a
 * barrier, so the others find it there afterwards. Call it only if `canHandOver`.
 * @param givers How many ranks, from 0 on, have a value.
 */
export async function handOver<T>(
  group: Group,
  label: string,
  id: number,
  givers: number,
  value: T,
): Promise<T[]> {
  const { nextKey, needs } = group;
  const rendezvous = needs.transport.rendezvous as Rendezvous;
  const valueOf = (giver: number): T => rendezvous.meet(`${nextKey} from ${giver}`, () => value);
  if (id < givers) valueOf(id);
  await group.barrier(label);
  // Simulated ranks would otherwise get the giver's own objects. A clone still has the same shared memory.
  return Array.from({ length: givers }, (_, giver) =>
    giver === id ? value : structuredClone(valueOf(giver)),
  );
}
