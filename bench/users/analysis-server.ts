import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';

const GAMES = ['2222213', '0413220', '1331042', '3210044', '4420113', '2130404', '0011224', '1234012'];

/** Puts an analysis behind an HTTP server on loopback, asks that for one game after another, and prints the answers and their seconds. */
export async function askServer(analyse: (game: string) => Promise<number[]>): Promise<void> {
  const server = createServer((request, response) => {
    void analyse(request.url?.slice(1) ?? '').then((scores) => response.end(JSON.stringify(scores)));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  const begun = performance.now();
  for (const game of GAMES) console.log(await (await fetch(`http://127.0.0.1:${port}/${game}`)).text());
  console.log((performance.now() - begun) / 1000);
  server.close().closeAllConnections();
}
