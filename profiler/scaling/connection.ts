// The module from which a rank's worker takes its transport in a predicted run.
import type { Machine } from './machine.js';
import { PredictedTransport } from './transport.js';

/** This thread's. */
export let transport: PredictedTransport;

export const connect = (machine: Machine, id: number): PredictedTransport =>
  (transport = new PredictedTransport(machine, id));
