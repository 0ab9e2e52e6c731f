import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { pathToFileURL } from 'node:url';

export const hasChromium = spawnSync('chromium', ['--version']).status === 0;

const FLAGS = [
  '--headless',
  '--disable-gpu',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--remote-debugging-pipe',
  '--window-size=1000,3000',
  ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
];

/** Opens a file, and calls `use` with a mouse, a keyboard, and the requests and errors so far. */
export async function inChromium(file, profileFolder, use) {
  const browser = spawn('chromium', [...FLAGS, `--user-data-dir=${profileFolder}`], {
    stdio: ['ignore', 'ignore', 'ignore', 'pipe', 'pipe'],
  });
  const [waiting, requests, errors] = [new Map(), [], []];
  let [text, count, sessionId] = ['', 0, undefined];
  browser.stdio[4].setEncoding('utf8').on('data', (chunk) => {
    const messages = (text + chunk).split('\0');
    text = messages.pop();
    for (const { id, method, params, result, error } of messages.map((message) => JSON.parse(message))) {
      if (method === 'Network.requestWillBeSent') requests.push(params.request.url);
      if (error || method === 'Runtime.exceptionThrown' || params?.entry?.level === 'error')
        errors.push(error ?? params);
      waiting.get(id ?? method)?.(result);
    }
  });
  const next = (key) => new Promise((resolve) => waiting.set(key, resolve));
  const send = (method, params) => {
    browser.stdio[3].write(`${JSON.stringify({ id: ++count, method, params, sessionId })}\0`);
    return next(count);
  };
  const evaluate = async (expression) =>
    (await send('Runtime.evaluate', { expression, returnByValue: true })).result.value;
  /** Presses at one share of an element's width, and releases at another. */
  const drag = async (element, from, to) => {
    const box = await evaluate(`(${element}).getBoundingClientRect().toJSON()`);
    for (const [type, share] of [
      ['mousePressed', from],
      ['mouseMoved', to],
      ['mouseReleased', to],
    ])
      await send('Input.dispatchMouseEvent', {
        type,
        x: box.x + share * box.width,
        y: box.y + box.height / 2,
        button: 'left',
        clickCount: 1,
      });
  };
  try {
    const { targetId } = await send('Target.createTarget', { url: 'about:blank' });
    ({ sessionId } = await send('Target.attachToTarget', { targetId, flatten: true }));
    for (const domain of ['Page', 'Network', 'Runtime', 'Log']) await send(`${domain}.enable`);
    await Promise.all([
      next('Page.loadEventFired'),
      send('Page.navigate', { url: pathToFileURL(file).href }),
    ]);
    const type = (words) => send('Input.insertText', { text: words });
    await use({ evaluate, drag, click: (element) => drag(element, 0.5, 0.5), type, requests, errors });
  } finally {
    sessionId = undefined;
    void send('Browser.close');
    await once(browser, 'exit');
  }
}
