// Launches one contender in this process, and prints rank 0's sample.
import { launch, placement } from 'multipol';
import { COMMAND } from '../../dist/lib/compiling/global-keys.js';
import { peakMegabytes } from './megabytes.js';

// The process is the run's own, as under `multipol run`.
globalThis[COMMAND] = true;
const [sample] = await launch(new URL('./program.ts', import.meta.url), JSON.parse(process.argv[2]));
if (placement().isFirstProcess) console.log(JSON.stringify({ ...sample, megabytes: peakMegabytes() }));
