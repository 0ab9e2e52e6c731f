// What a checkpoint's folder holds besides its manifest.
import { existsSync, lstatSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { destination, joinable } from '../../lib/files/paths.js';
import { removeOwn } from '../../lib/files/removal.js';
import { syncFolder } from '../../lib/files/syncing.js';
import { attempt } from '../../lib/internal.js';
import { pathOf } from '../paths.js';
import { InputError } from '../text/input-error.js';
import { DATA_FOLDER, MANIFEST, readManifest } from './manifest.js';

export const folderOf = (folder: string | URL): string => joinable(pathOf(folder));

/** Refuses a path that cannot be a checkpoint's folder. A load would find nothing there, and the run would silently start afresh. */
export function checkFolder(folder: string): void {
  const refuse = (cause: string): never => {
    throw new InputError(`${folder}: ${cause}`);
  };
  const place = destination(folder);
  const outer = DATA_FOLDER.test(basename(dirname(place))) ? dirname(dirname(place)) : dirname(place);
  if (DATA_FOLDER.test(basename(place)) || outer !== dirname(place) || basename(place) === MANIFEST)
    refuse(`this is a part of a checkpoint, whose folder is ${outer}`);
  if (attempt(() => statSync(folder))?.isDirectory() === false)
    refuse('this is a file, and a checkpoint is a folder');
  for (const path of [folder, join(folder, MANIFEST)])
    if (attempt(() => lstatSync(path)) && !existsSync(path)) refuse(`the link ${path} leads nowhere`);
}

export function makeFolder(folder: string): void {
  checkFolder(folder);
  const first = mkdirSync(folder, { recursive: true });
  if (first === undefined) return;
  for (let made = resolve(folder); made.length >= resolve(first).length; made = dirname(made))
    syncFolder(dirname(made));
}

/** Warns if a folder without a manifest has data. A kill during the first save leaves the same, so this cannot be an error. */
export function warnOfLostManifest(folder: string): void {
  const data = attempt(() => readdirSync(folder))?.find((name) => DATA_FOLDER.test(name));
  if (data === undefined) return;
  console.warn(
    `warning: ${folder}: nothing is loaded, since ${data} has no ${MANIFEST} beside it. Either the first save was cut short, ` +
      'or that file is missing: then put it back before the next save, which removes the data',
  );
}

/** Removes the data of earlier and unfinished checkpoints, or of `only` one. Leftover data only wastes space, so a failure is a warning. */
export function removeOldData(folder: string, only?: string): void {
  const orWarn = (action: () => void): void => {
    try {
      action();
    } catch (error) {
      console.warn(`warning: ${folder}: old data cannot be removed: ${(error as Error).message}`);
    }
  };
  orWarn(() => {
    const current = readManifest(folder)?.data;
    for (const name of only === undefined ? readdirSync(folder) : [only])
      if (name !== current && DATA_FOLDER.test(name))
        orWarn(() => removeOwn(join(folder, name), (file) => /^\d+$/.test(file) || file === MANIFEST));
  });
}
