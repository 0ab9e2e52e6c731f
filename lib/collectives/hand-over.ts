// Giving shared memory to the other threads of a process, which no message of bytes can do.
import { BroadcastChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { channelsCarryMemory, newChannelName } from '../transports/rendezvous.js';
import type { Group } from './group.js';

export const canHandOver = ({ sharesMemory }: { readonly sharesMemory: boolean }): boolean =>
  sharesMemory && channelsCarryMemory();

/**
 * Collective. Gives every rank the values of the first few, by a channel that all have opened before anything is posted.
 * @param givers How many ranks, from 0 on, have a value.
 */
export async function handOver<T>(
  group: Group,
  label: string,
  id: number,
  givers: number,
  value: T,
): Promise<T[]> {
  const name = await group.relay(label, id === 0 ? newChannelName() : '');
  const channel = new BroadcastChannel(name).unref();
  const values: T[] = [];
  const take = ([from, given]: [number, T]): void => void (values[from] = given);
  try {
    channel.onmessage = (event) => take((event as { data: [number, T] }).data);
    await group.barrier(label);
    if (id < givers) channel.postMessage([id, (values[id] = value)]);
    await group.barrier(label);
    for (let next; (next = receiveMessageOnPort(channel as unknown as MessagePort));)
      take(next.message as [number, T]);
    return values;
  } finally {
    channel.close();
  }
}
