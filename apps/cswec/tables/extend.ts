import { InputError } from '../../../io/text/input-error.js';
import { quote } from '../../../io/text/text-file.js';
import type { Swept } from '../devices/devices.js';
import type { Job } from '../job.js';
import { formatSeconds } from '../output/report.js';
import type { Excursion } from '../solver/reach-watch.js';
import { extended, LIMITS } from './reach.js';
import type { Range, Tables } from './tables.js';
import { makeTables, type Origin, type Progress } from './tabulate.js';

/** A circuit that still leaves its tables after this many runs is not going to settle. */
const MAX_RUNS = 6;

const describe = ({ transistor, limit, volts, time }: Excursion): string =>
  `the transistor ${quote(transistor)} has ${Number(volts.toPrecision(3))} V ${LIMITS[limit]} at ${formatSeconds(time)}`;

/** The highest voltage comes first. The order is total, so that an error does not depend on the number of ranks. */
const byVolts = (a: Excursion, b: Excursion): number =>
  b.volts - a.volts || a.time - b.time || (describe(a) < describe(b) ? -1 : 1);

/**
 * Extends the tables that a run has left, so that the circuit can be run again. It fails if they can go no further.
 * @param runs How many runs there have been.
 */
export async function extendTables(
  { circuit, origins }: Pick<Job, 'circuit' | 'origins'>,
  excursions: Excursion[],
  runs: number,
  onProgress?: Progress,
): Promise<void> {
  // A deck may give one name to several transistors. All of those that are past the limit get more.
  const devices = new Map(excursions.map(({ transistor }) => [transistor, new Set<Swept>()]));
  for (const { name = '', device } of circuit.mosfets)
    if (device.kind === 'swept') devices.get(name)?.add(device);

  const wanted = new Map<Swept, Range & { origin: Origin }>();
  for (const excursion of excursions.toSorted(byVolts)) {
    const { transistor, limit, volts } = excursion;
    for (const device of devices.get(transistor) ?? []) {
      const { span, reach } = device.tables as Tables;
      const earlier = wanted.get(device);
      if (volts <= reach[limit] || (earlier !== undefined && earlier.reach[limit] > reach[limit])) continue;
      const card = origins.get(device.model) as Origin;
      const next = runs < MAX_RUNS ? extended(span, earlier?.reach ?? reach, limit, volts) : undefined;
      if (next === undefined)
        throw new InputError(
          `${describe(excursion)}, and its tables end at ${Number(reach[limit].toPrecision(3))} V although they have been extended: does a node lack a capacitance or a path to a supply?`,
        );
      const origin = earlier?.origin ?? {
        name: card.name,
        warn: (text) => card.warn(text),
        fail: (cause) => card.fail(`${describe(excursion)}, which is beyond its tables, and ${cause}`),
      };
      wanted.set(device, { span, reach: next, origin });
    }
  }
  await makeTables(wanted, onProgress);
}
