// Preloaded into a command, to print its peak memory in MiB as the last line of stderr.
import { isMainThread } from 'node:worker_threads';

if (isMainThread) process.on('exit', () => console.error(process.resourceUsage().maxRSS / 1024));
