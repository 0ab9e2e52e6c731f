// Each adds up a column of prices, in cents, and the lengths of a column of names.
import { readFileSync } from 'node:fs';
import { codec, type Rank } from 'multipol';
import { readColumns, readCsv } from 'multipol/io';
import { chunks } from '../harness/chunks.js';
import type { Sample } from '../harness/comparison.js';
import { timed } from '../harness/contenders.js';

const sale = codec.struct({ shop: codec.string, price: codec.f64 });
const [COMMA, END, POINT, QUOTE] = Buffer.from(',\n."');

type Add = (amount: number) => void;

const summing =
  (read: (rank: Rank, path: string, add: Add) => unknown) =>
  async (rank: Rank, path: string): Promise<Sample> => {
    const total = new Float64Array(1);
    const seconds = await timed(rank, () => read(rank, path, (amount) => void (total[0] += amount)));
    return { seconds, answer: await rank.allReduce(total[0], 'sum') };
  };

export const strings = summing((rank, path, add) =>
  readCsv(rank, path, ({ shop, price }) => add(shop.length + Math.round(100 * Number(price)))),
);

export const rows = summing((rank, path, add) =>
  readCsv(rank, path, ({ shop, price }) => add(shop.length + Math.round(100 * price)), { codec: sale }),
);

export const columns = summing((rank, path, add) =>
  readColumns(
    rank,
    path,
    ({ shop, price }) => {
      let sum = shop.offsets[shop.length] - shop.offsets[0];
      for (let i = 0; i < price.length; i++) sum += Math.round(100 * price[i]);
      add(sum);
    },
    { codec: sale },
  ),
);

/** It is right only because the quoted column is the last. */
export const split = summing((_, path, add) => {
  for (const line of readFileSync(path, 'latin1').split('\n').slice(1, -1)) {
    const cells = line.split(',');
    add(cells[0].length + Math.round(100 * Number(cells[3])));
  }
});

function sumOf(text: Buffer, at: number): number {
  let sum = 0;
  for (let column = 0; at < text.length; column = text[at++] === END ? 0 : column + 1) {
    const start = at;
    if (text[at] === QUOTE) while (text[++at] !== QUOTE || text[++at] === QUOTE);
    else if (column === 3) {
      let [digits, scale] = [0, 1];
      for (; text[at] !== POINT; at++) digits = 10 * digits + text[at] - 48;
      for (; text[++at] !== COMMA; scale *= 10) digits = 10 * digits + text[at] - 48;
      sum += Math.round(100 * (digits / scale));
    } else while (text[at] !== COMMA && text[at] !== END) at++;
    if (column === 0) sum += at - start;
  }
  return sum;
}

/** It checks nothing. */
export const bytes = summing((_, path, add) => {
  let isFirst = true;
  for (const text of chunks(path)) {
    add(sumOf(text, isFirst ? text.indexOf(END) + 1 : 0));
    isFirst = false;
  }
});
