import { isAbsolute, relative } from 'node:path';

const PREFIXES: [number, string][] = [
  [1, 's'],
  [1e-3, 'ms'],
  [1e-6, 'µs'],
  [1e-9, 'ns'],
];

export function duration(seconds: number): string {
  if (seconds === 0) return '0';
  const rounded = Number(seconds.toPrecision(3));
  const [unit, name] = PREFIXES.find(([size]) => Math.abs(rounded) >= size) ?? PREFIXES[PREFIXES.length - 1];
  return `${Number((rounded / unit).toPrecision(3))} ${name}`;
}

export function bytes(count: number): string {
  const power = Math.min(3, Math.floor(Math.log2(Math.max(1, count)) / 10));
  return `${Number((count / 1024 ** power).toPrecision(3))} ${['B', 'KiB', 'MiB', 'GiB'][power]}`;
}

export const count = (number: number): string => Math.round(number).toLocaleString('en-US');

export const percent = (share: number): string =>
  `${(100 * share).toFixed(Math.abs(share) < 0.0995 ? 1 : 0)}%`;

/** Names come from programs and files, and must not be able to steer a terminal. */
export const plain = (text: string): string => text.replace(/\p{Cc}/gu, '\ufffd');

/** "count.ts:12", from the working folder if that is shorter. */
export function placeText({ file, line }: { file: string; line: number }): string {
  const near = isAbsolute(file) ? relative('.', file) : file;
  return file === '' ? '' : `${near.length < file.length ? near : file}:${line}`;
}

export const at = (place: { file: string; line: number }): string =>
  place.file === '' ? '' : ` at ${placeText(place)}`;

export const titleOf = (step: { name: string; file: string; line: number }): string =>
  step.file === '' ? step.name : `${step.name} (${placeText(step)})`;
