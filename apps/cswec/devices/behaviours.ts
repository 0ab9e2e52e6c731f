import type { Tables } from '../tables/tables.js';
import type { Behaviour } from './behaviour.js';
import type { Transistor } from './devices.js';
import { LevelOneBehaviour } from './level-one.js';
import { TabledBehaviour } from './tabled.js';

const made = new WeakMap<Transistor | Tables, Behaviour>();

function make(device: Transistor): Behaviour {
  if (device.kind === 'level 1') return new LevelOneBehaviour(device);
  if (device.tables === undefined) throw new Error('A circuit must be tabulated before it is simulated');
  return new TabledBehaviour(device.tables, device.model.polarity, device.celsius);
}

/** The same for all transistors that share a device, until its tables are extended. */
export function behaviourOf(device: Transistor): Behaviour {
  const key = (device.kind === 'swept' && device.tables) || device;
  if (!made.has(key)) made.set(key, make(device));
  return made.get(key) as Behaviour;
}
