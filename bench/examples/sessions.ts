// The example of sessions on one thread. Its parser knows the files' columns, takes no quotes, and checks nothing.
import { writeFileSync } from 'node:fs';
import { chunks } from '../harness/chunks.js';

const [COMMA, END, P, C, A] = Buffer.from(',\npca');
const PAUSE = 30 * 60_000;
/** The most users, the most clicks, and the bytes of a name. The system gives pages only as they are touched. */
const [MAX_USERS, MAX_CLICKS, NAME] = [2 ** 19, 2 ** 23, 16];

const slots = new Int32Array(2 * MAX_USERS);
const names = Buffer.alloc(NAME * MAX_USERS);
let users = 0;

/** Numbers the users from 1. A name is kept after its length. */
function numberOf(bytes: Buffer, start: number, end: number): number {
  let hash = 0;
  for (let at = start; at < end; at++) hash = Math.imul(hash + bytes[at], 0x9e3779b1);
  for (let slot = hash >>> 12; ; slot = (slot + 1) & (slots.length - 1)) {
    const user = slots[slot] || (slots[slot] = ++users);
    const name = NAME * user + 1 - start;
    if (names[NAME * user] === 0) {
      names[NAME * user] = end - start;
      for (let at = start; at < end; at++) names[name + at] = bytes[at];
    }
    let at = start;
    while (at < end && names[name + at] === bytes[at]) at++;
    if (at === end && names[NAME * user] === end - start) return user;
  }
}

const [owners, events] = [new Int32Array(MAX_CLICKS), new Float64Array(MAX_CLICKS)];
/** For each user: clicks, dwell and cents. */
const sums = new Float64Array(3 * MAX_USERS);
let clicks = 0;

function addClicks(bytes: Buffer, at: number): void {
  for (; at < bytes.length; at++) {
    const start = at;
    let [time, dwell, cents] = [0, 0, 0];
    while (bytes[at] !== COMMA) at++;
    const user = (owners[clicks] = numberOf(bytes, start, at));
    while (bytes[++at] !== COMMA) time = 10 * time + bytes[at] - 48;
    events[clicks++] =
      4 * time + (bytes[at + 2] === P ? 1 : bytes[at + 2] !== C ? 0 : bytes[at + 3] === A ? 2 : 3);
    while (bytes[++at] !== COMMA);
    while (bytes[++at] !== COMMA) dwell = 10 * dwell + bytes[at] - 48;
    while (bytes[++at] !== END) cents = 10 * cents + bytes[at] - 48;
    sums[3 * user]++;
    sums[3 * user + 1] += dwell;
    sums[3 * user + 2] += cents;
  }
}

function funnelOf(own: Float64Array): string {
  const reached = [0, 0, 0, 0];
  for (let i = 0, step = 0; i < own.length; i++) {
    if (i === 0 || Math.floor(own[i] / 4) > Math.floor(own[i - 1] / 4) + PAUSE) reached[(step = 0)]++;
    if (own[i] - 4 * Math.floor(own[i] / 4) === step + 1) reached[++step]++;
  }
  return reached.join();
}

function eachChunk(path: string, take: (bytes: Buffer, start: number) => void): void {
  let isFirst = true;
  for (const bytes of chunks(path)) {
    take(bytes, isFirst ? bytes.indexOf(END) + 1 : 0);
    isFirst = false;
  }
}

export function sessions(folder: string, output: string): void {
  const accounts = [','];
  eachChunk(`${folder}/users.csv`, (bytes, at) => {
    for (const text = bytes.toString('latin1'); at < text.length;) {
      const comma = text.indexOf(',', at);
      accounts[numberOf(bytes, at, comma)] = text.slice(comma + 1, (at = text.indexOf('\n', comma) + 1) - 1);
    }
  });
  eachChunk(`${folder}/clicks.csv`, addClicks);

  const ends = new Int32Array(users + 1);
  for (let user = 2; user <= users; user++) ends[user] = ends[user - 1] + sums[3 * user - 3];
  const grouped = new Float64Array(clicks);
  for (let i = 0; i < clicks; i++) grouped[ends[owners[i]]++] = events[i];
  const rows: { name: string; cents: number; line: string }[] = [];
  for (let user = 1; user <= users; user++) {
    const [count, dwell, cents] = [sums[3 * user], sums[3 * user + 1], sums[3 * user + 2]];
    if (count === 0) continue;
    const name = names.toString('latin1', NAME * user + 1, NAME * user + 1 + names[NAME * user]);
    const funnel = funnelOf(grouped.subarray(ends[user] - count, ends[user]).sort());
    rows.push({
      name,
      cents,
      line: `${name},${accounts[user] ?? ','},${count},${dwell},${cents},${funnel}\n`,
    });
  }
  rows.sort((a, b) => b.cents - a.cents || (a.name < b.name ? -1 : 1));
  const header = 'user,country,plan,clicks,dwell,cents,sessions,product,cart,checkout\n';
  writeFileSync(output, header + rows.map(({ line }) => line).join(''));
}
