import type { Rank } from 'multipol';

type Contenders = Record<string, (rank: Rank, input: unknown) => unknown>;

export default async function main(rank: Rank, [module, name, input]: string[]): Promise<unknown> {
  return ((await import(module)) as Contenders)[name](rank, JSON.parse(input));
}
