// Writes the reports of the public interface in test/api/ and docs/reference.md, or with --check fails if they are out of date.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { referenceOf } from './reference.js';

const isCheck = process.argv.includes('--check');
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

/** Gives whether a file has that text already. */
function write(path, text) {
  const isCurrent = existsSync(path) && readFileSync(path, 'utf8') === text;
  if (!isCheck) writeFileSync(path, text);
  return isCurrent;
}

/** Gives whether the report of an entry point's types is up to date. */
function reportTypes(name, types) {
  const configObject = {
    projectFolder: resolve('.'),
    mainEntryPointFilePath: resolve(types),
    newlineKind: 'lf',
    compiler: {
      overrideTsconfig: {
        compilerOptions: { module: 'nodenext', target: 'es2023', types: ['node'], skipLibCheck: true },
        files: [types],
      },
    },
    apiReport: {
      enabled: true,
      reportFileName: name,
      reportFolder: resolve('test/api'),
      reportTempFolder: resolve('build'),
      // A type that is not exported but can be reached is part of the promise too.
      includeForgottenExports: name === manifest.name,
    },
  };
  const config = ExtractorConfig.prepare({ configObject, packageJsonFullPath: resolve('package.json') });
  return !Extractor.invoke(config, { localBuild: !isCheck }).apiReportChanged;
}

/** The same for every command's arguments and flags, as `--help` lists them. */
function reportCommands() {
  const help = (...args) => execFileSync(process.execPath, [...args, '--help'], { encoding: 'utf8' });
  const report = Object.values(manifest.bin)
    .flatMap((script) =>
      [...help(script).matchAll(/^ {2}(?!help)([a-z][\w-]*) /gm)].map(([, name]) => help(script, name)),
    )
    .flatMap((text) => text.match(/^Usage: .*|^ {2}-\S+( \S+)*/gm))
    .join('\n');
  return write('test/api/commands.txt', `${report}\n`);
}

mkdirSync('build', { recursive: true });
const areCurrent = [
  reportTypes('multipol', manifest.exports['.'].types),
  reportTypes('multipol-testing', manifest.exports['./testing'].types),
  reportTypes('multipol-io', manifest.exports['./io'].types),
  reportCommands(),
  write(
    'docs/reference.md',
    referenceOf(
      Object.fromEntries(
        ['', '/io', '/testing'].map((path) => [`multipol${path}`, manifest.exports[`.${path}`].types]),
      ),
    ),
  ),
];
if (isCheck && areCurrent.includes(false)) {
  console.error(
    'The public interface has changed. If it only grew, run `npm run interface` and commit test/api/ and docs/.',
  );
  process.exitCode = 1;
}
