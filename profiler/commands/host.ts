import { once } from 'node:events';
import { Console } from 'node:console';
import { fileURLToPath } from 'node:url';
import { Command } from 'commander';
import { type LaunchOptions, placement } from 'multipol';
import { interruption } from '../../tools/command/command-line.js';
import { checkProgram } from '../../tools/command/loading.js';
import { PROFILER } from '../../lib/compiling/global-keys.js';
import { loadModule } from '../../lib/loading/load-program.js';
import { locate } from '../../lib/loading/program.js';
import { InputError } from '../../io/text/input-error.js';
import { cachedModel } from '../calibration/cached-model.js';
import { readModel } from '../model.js';
import { type Launch, record, type Recorded } from '../recording/record.js';
import { checkFiles, type OutputFlags, report, withOutputFlags } from './outputs.js';

async function host(file: string, args: string[], flags: OutputFlags): Promise<void> {
  checkProgram(file);
  checkFiles({ reads: [file, ...args], writes: [] }, flags);
  const url = locate(file);
  const given = flags.model === undefined ? undefined : readModel(flags.model);
  const stdout = process.stdout.write.bind(process.stdout);
  if (flags.json) globalThis.console = new Console(process.stderr);
  // Calibrating would hold up the host, so it makes do with the model that there is.
  const show = (recorded: Recorded): void =>
    report(recorded, given ?? cachedModel(recorded.run.platform), flags, (text) => void stdout(`${text}\n`));

  let isStarted = false;
  const profile = async (
    program: string | URL,
    options: LaunchOptions,
    start: Launch,
  ): Promise<unknown[]> => {
    isStarted = Reflect.deleteProperty(globalThis, PROFILER);
    // A host that listens for these signals closes its service itself.
    const stop = interruption((signal) => process.listenerCount(signal) === 0);
    const signal = AbortSignal.any([stop, ...(options.signal ? [options.signal] : [])]);
    const subject = {
      program,
      runs: [{ label: [file, ...args].join(' '), args: options.args ?? [] }],
      trace: flags.trace !== undefined,
      stdoutToStderr: flags.json,
    };
    try {
      const [recorded] = await record(subject, { ...options, signal }, show, start);
      if (placement(options).isFirstProcess) show(recorded);
      return recorded.results;
    } finally {
      if (stop.aborted) process.kill(process.pid, (stop.reason as { signal: string }).signal);
    }
  };
  Reflect.set(globalThis, PROFILER, profile);
  process.argv.splice(1, Infinity, fileURLToPath(url), ...args);
  await loadModule({ url });
  await once(process, 'beforeExit');
  if (!isStarted) throw new InputError(`${file}: it started no service. For a program, use mprof run`);
}

export const hostCommand = (): Command =>
  withOutputFlags(new Command('host'))
    .description('run a script that starts a service, and show where the time of its ranks went')
    .argument('<file>', 'a script that calls start')
    .argument('[args...]', 'its arguments; put -- before any that starts with a dash')
    .addHelpText('after', '\nExample:\n  mprof host server.ts 8080 --html report.html')
    .action(host);
