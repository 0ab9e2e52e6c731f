import type { ServiceClient } from '../service/client.js';

const unclosed = new Set<ServiceClient>();

/** A failure that closing brings to light is an unhandled rejection. */
const closeAll = (): void => unclosed.forEach((client) => void client.close());

/** Closes a service when the process has nothing left to do, so that its `main` finishes and no failure goes untold. */
export function closeBeforeExit(client: ServiceClient): void {
  if (unclosed.add(client).size === 1) process.on('beforeExit', closeAll);
  client.onSettled = () => {
    unclosed.delete(client);
    if (unclosed.size === 0) process.off('beforeExit', closeAll);
  };
}
