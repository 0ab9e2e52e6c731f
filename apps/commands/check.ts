import { Command } from 'commander';
import { counted } from '../../tools/command/table.js';

async function checkFiles(files: string[], { json }: { json?: boolean }): Promise<void> {
  // The compiler takes most of a second to load, which no other command should pay.
  const { check, showPlace } = await import('../../tools/checker/check.js');
  const findings = check(files);
  if (typeof findings === 'string') {
    console.error(`multipol: ${findings}`);
    process.exitCode = 2;
    return;
  }
  process.exitCode = findings.length > 0 ? 1 : 0;
  if (json) return console.log(JSON.stringify({ findings }));
  for (const { collective, condition, value, cause, calls, ...place } of findings) {
    const quote = (code: typeof value): string => `\`${code.text}\` (${showPlace(code)})`;
    const heading = `${showPlace(place)}: ${collective}() depends on`;
    if (cause === 'exception')
      console.log(`${heading} whether ${quote(condition)} throws, which may differ between ranks`);
    else console.log(`${heading} ${quote(value)}, which may differ between ranks`);
    if (condition.text !== value.text)
      console.log(
        cause === 'exception' ? `    because of ${quote(value)}` : `    by way of ${quote(condition)}`,
      );
    for (const call of calls) console.log(`    called from ${quote(call)}`);
  }
  const cure = '. If a value is in fact the same on all ranks, say so with uniform(value).';
  console.log(
    `${counted(findings.length, 'finding')} in ${counted(files.length, 'file')}${findings.length > 0 ? cure : ''}`,
  );
}

export const checkCommand = (): Command =>
  new Command('check')
    .description(
      'find collectives and constructions that only some ranks may reach, without running the program',
    )
    .argument('<files...>', 'programs, or modules with structures of your own')
    .option('--json', 'print the findings as one JSON object')
    .addHelpText(
      'after',
      '\nIt exits with 0 if there are no findings, 1 if there are, and 2 if a file cannot be read.\n\nExample:\n  multipol check count.ts',
    )
    .action(checkFiles);
