import { InvalidArgumentError, Option } from 'commander';
import type { Application } from '../../tools/command/application.js';
import { capacityOption, integer, real, refuseOptions, seedOption } from '../../tools/command/arguments.js';
import { counted, table } from '../../tools/command/table.js';
import { filesOf, type Input } from './files.js';
import { formatSeconds, type Report } from './output/report.js';
import { spiceNumber } from './spice/parameters.js';

const MAX_ROWS = 16;

function parseTime(text: string): number {
  const seconds = spiceNumber(text);
  if (seconds >= 1e-12 && seconds <= 1) return seconds;
  throw new InvalidArgumentError('It must be a time from 1ps to 1s, such as 5ns.');
}

function excerpt(lines: (string | number)[][], head: string[], more: string): string[] {
  return [
    table(head, lines.slice(0, MAX_ROWS), 1),
    ...(lines.length > MAX_ROWS ? [`and ${lines.length - MAX_ROWS} more ${more}`] : []),
  ];
}

export const cswec: Application<Input, Report & { seconds: number }> = {
  name: 'cswec',
  summary: 'simulate the voltages of a MOS circuit',
  example: 'c880.bench --random 100 --plot waves.svg',
  program: new URL('./program.js', import.meta.url),

  configure(command) {
    command
      .argument('<file>', 'a SPICE deck, or an ISCAS .bench file')
      .option('--print <nodes>', 'record these nodes, separated by commas', (text) =>
        text.split(',').map((name) => name.trim()),
      )
      .option(
        '--tolerance <share>',
        "the error allowed in a step or an event, as a share of a node's supply",
        real(1e-6, 0.1),
        0.01,
      )
      .option(
        '--together <transistors>',
        'solve a circuit of up to this size as one system, which is slower and closer to SPICE',
        integer(0, 1e7),
        1000,
      )
      .addOption(capacityOption(256))
      .option('--vectors <file>', '.bench: a line of 0s and 1s for each vector, in INPUT order')
      .addOption(
        new Option('--random <count>', '.bench: this many random vectors')
          .argParser(integer(1, 1e6))
          .conflicts('vectors'),
      )
      .addOption(seedOption())
      .option(
        '--period <time>',
        '.bench: the time for each vector, such as 5ns (default: long enough to settle)',
        parseTime,
      )
      .option('--scan', '.bench: cut flip-flops into inputs and outputs')
      .option('--export-spice <file>', 'write the circuit and its stimulus as a SPICE deck')
      .option('--csv <file>', 'write the waveforms as a table')
      .option('--vcd <file>', 'write them as a value change dump')
      .option('--plot <file>', 'draw them as SVG');
  },

  input(command) {
    const input = { ...command.opts<Omit<Input, 'file'>>(), file: command.args[0] };
    if (input.random === undefined) refuseOptions(command, ['seed'], 'the vectors of --random');
    return input;
  },

  files: filesOf,

  text({ transistors, stop, counts, signals, measures, logic, seconds }) {
    const slowestFirst = signals.toSorted((a, b) => (b.delay?.most ?? -1) - (a.delay?.most ?? -1));
    const rows = slowestFirst.map(({ name, wave, transitions, delay }) => [
      name,
      transitions,
      ...(delay ? [delay.least, delay.most].map(formatSeconds) : ['', '']),
      `${(Number(wave[wave.length - 1].toFixed(3)) + 0).toFixed(3)} V`,
    ]);
    const bits =
      logic?.outputs.slice(0, MAX_ROWS).map((outputs, i) => `${logic.vectors[i]} -> ${outputs}`) ?? [];
    return [
      ...excerpt(rows, ['node', 'transitions', 'least delay', 'most delay', 'at the end'], 'nodes'),
      ...measures.map(
        ([name, value]) =>
          `${name} = ${value === null ? 'failed' : Number(value.toPrecision(5)).toExponential()}`,
      ),
      ...(logic
        ? [
            `${counted(logic.vectors.length, 'vector')}, one every ${formatSeconds(logic.period)}${bits.length < logic.vectors.length ? '. The first:' : ':'}`,
            ...bits,
          ]
        : []),
      `${counted(transistors, 'transistor')} in ${counted(counts.subcircuits, 'subcircuit')}, ${counted(counts.integrationSteps, 'step')}, ${counted(counts.events, 'event')}`,
      `${formatSeconds(stop)} simulated in ${seconds.toFixed(2)} s`,
    ].join('\n');
  },

  json: ({ transistors, counts, signals, measures, logic, seconds }) => ({
    transistors,
    ...counts,
    ...logic,
    delays: Object.fromEntries(signals.flatMap(({ name, delay }) => (delay ? [[name, delay] as const] : []))),
    measures: Object.fromEntries(measures),
    waveforms: Object.fromEntries(
      signals.map(({ name, wave }) => [
        name,
        Array.from({ length: wave.length / 2 }, (_, i) => [wave[2 * i], wave[2 * i + 1]]),
      ]),
    ),
    seconds,
  }),
};
