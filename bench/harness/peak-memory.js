// Preloaded into a command, to print its peak memory in MiB as the last line of stderr.
import { isMainThread } from 'node:worker_threads';
import { peakMegabytes } from './megabytes.js';

if (isMainThread) process.on('exit', () => console.error(peakMegabytes()));
