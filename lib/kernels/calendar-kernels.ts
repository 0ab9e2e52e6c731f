import type { Heap } from '../memory/heap.js';
import { type CalendarKernels, wasm } from './calendar.js';
import { generatedTwin, instantiator } from './instantiate.js';

export type { CalendarKernels };

/** The width is that of a whole record in bytes, or `VARIES`. */
export const calendarKernelsOn: (heap: Heap, recordWidth: number) => CalendarKernels = instantiator({
  wasm,
  twin: generatedTwin<CalendarKernels>('lib/kernels/calendar'),
});
