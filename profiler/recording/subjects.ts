// What the program has made of the library, and on which lines.
import type { CopyWatcher } from '../../lib/compiling/subjects.js';
import { callerPlace } from './call-sites.js';
import type { Subject } from './detail.js';

/** Taking a stack is slow, so what a program makes after so many things goes unnamed. */
export const MAX_SUBJECTS = 500;

const byWord = new Map<string, Subject>();
const bySerial = new Map<number, Subject>();
let made = 0;

export const subjects: Required<CopyWatcher> = {
  subject(name, codec) {
    if (made++ >= MAX_SUBJECTS) return '';
    const subject = { name, codec, ...callerPlace() };
    const word = `\0${JSON.stringify(subject)}`;
    byWord.set(word, subject);
    return word;
  },
  copied(serial, variant) {
    const subject = variant.map((part) => byWord.get(part as string)).find((one) => one !== undefined);
    if (subject !== undefined) bySerial.set(serial, subject);
  },
};

export const subjectOfCopy = (serial: number): Subject | undefined => bySerial.get(serial);
