// Scores every move that could have been made in a game of Connect Four.
import { codec, type Rank, serve, type Served, TaskStealer } from 'multipol';
import { alternativesOf, scoreOf } from './connect-four.js';

export default async function main(rank: Rank): Promise<Served<string, [index: number, score: number][]>> {
  const tasks = new TaskStealer(rank, { task: codec.u16 });
  return await serve(rank, async (game: string) => {
    const positions = alternativesOf(game);
    const scores: [number, number][] = [];
    for (let index = rank.id; index < positions.length; index += rank.size) tasks.add(index);
    await tasks.run((index) => scores.push([index, scoreOf(positions[index])]));
    return scores;
  });
}
