import { start } from 'multipol';
import type main from './analysis-ranks.js';
import { askServer } from './analysis-server.js';

const service = await start<typeof main>(process.argv[2], { ranks: 2 });
await askServer(async (game) =>
  (await service.call(game))
    .flat()
    .sort(([a], [b]) => a - b)
    .map(([, score]) => score),
);
await service.close();
