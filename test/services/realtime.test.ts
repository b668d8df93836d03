import { transformSync } from '@swc/core';
import { once } from 'node:events';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { WebSocket } from 'ws';
import { PASSWORD as password, SECRET } from '../support/app.js';
import { blockWith } from '../support/docs.js';
import { compiled, serve } from '../support/process.js';
import { afterTest, scratchFolder, scratchStores } from '../support/scratch.js';

const urlOf = (name) => pathToFileURL(compiled(name));

// Beside the recipes it has a stream that nobody watches, and a request that takes its time.
const MAIN = `
  import { runCli } from '${urlOf('core/cli/run')}';
  import { get } from './index.js';
  import { eventRoutes } from './app/events.js';
  import { onListen } from './app/socket.js';

  const open = (path, type, handle) =>
    get(path, { summary: path, access: 'public' }, ({ res }) => {
      res.writeHead(200, { 'Content-Type': type }).flushHeaders();
      handle(res);
    });
  const routes = (services) => [
    ...eventRoutes(services),
    open('/endless', 'text/event-stream', () => {}),
    open('/slow', 'text/plain', (res) =>
      process.on('SIGTERM', () => setTimeout(() => res.end('done'), 2500)),
    ),
  ];
  await runCli({ routes, onListen });
`;

/** Returns a function that starts one more instance of an app with the recipes of the manual. */
function appWithRecipes() {
  const folder = scratchFolder();
  for (const name of ['app', 'node_modules']) mkdirSync(join(folder, name));
  symlinkSync(resolve('node_modules/ws'), join(folder, 'node_modules/ws'), 'junction');
  const jsc = { parser: { syntax: 'typescript' }, target: 'es2022' };
  const recipe = (text) => transformSync(blockWith('docs/realtime.md', 'ts', text), { jsc }).code;
  const files = {
    'package.json': '{"type":"module"}',
    'index.js': `export * from '${urlOf('index')}';`,
    'app/events.js': recipe('eventRoutes'),
    'app/socket.js': recipe('WebSocketServer'),
    'main.js': MAIN,
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  const env = { ...scratchStores(), JWT_SECRET: SECRET, ENCRYPTION_KEY: SECRET };
  return () => serve({ env, main: [join(folder, 'main.js')] });
}

async function logIn(server, username) {
  await server.post('/auth/register', { username, password }).expect(201);
  return (await server.post('/auth/login', { username, password }).expect(200)).body.accessToken;
}

async function connect({ url }) {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/socket`);
  afterTest(() => socket.terminate());
  const closed = once(socket, 'close').then(([code, reason]) => `${code} ${reason}`.trim());
  await once(socket, 'open');
  const ask = async (text) => (socket.send(text), String((await once(socket, 'message'))[0]));
  return { socket, closed, ask };
}

const follow = ({ url }, token) =>
  fetch(`${url}/events`, { headers: { Authorization: `Bearer ${token}` } });

const GREETING = 'data: {"hello":"ada"}\n\n';

test("a logout closes that user's sockets and streams on every instance, and no others", async () => {
  const start = appWithRecipes();
  const [server, twin] = [await start(), await start()];
  const [ada, bob] = [await logIn(server, 'ada'), await logIn(server, 'bob')];
  const [here, there, bobs] = [await connect(server), await connect(twin), await connect(twin)];
  expect([await here.ask(ada), await there.ask(ada), await bobs.ask(bob)]).toEqual([
    'Hello ada',
    'Hello ada',
    'Hello bob',
  ]);
  const stream = await follow(twin, ada);
  expect(stream.headers.get('Content-Type')).toMatch(/^text\/event-stream/);

  await server.as(ada).post('/auth/logout').expect(204);
  expect([await here.closed, await there.closed]).toEqual(Array(2).fill('4401 jwt_revoked'));
  expect(await stream.text()).toContain(GREETING);
  expect(await bobs.ask('hi')).toBe('You said hi');

  expect((await follow(twin, ada)).status).toBe(401);
  for (const [first, answer] of [
    [ada, '4401 jwt_revoked'],
    ['no token', '4401 jws_malformed'],
    ['x'.repeat(70_000), expect.stringMatching(/^100[69]$/)],
  ]) {
    const { socket, closed } = await connect(twin);
    socket.send(first);
    expect(await closed).toEqual(answer);
  }
  await twin.get('/health').expect(200);
});

test('a stop closes sockets and streams, watched or not, before it has finished a slow request', async () => {
  const server = await appWithRecipes()();
  const ada = await logIn(server, 'ada');
  const [watched, silent] = [await connect(server), await connect(server)];
  await watched.ask(ada);
  const stream = await follow(server, ada);
  const endless = await fetch(`${server.url}/endless`);
  const slow = await fetch(`${server.url}/slow`);

  const order = [];
  const note = (promise) => promise.then((outcome) => order.push(outcome));
  const [{ status }] = await Promise.all([
    server.kill('SIGTERM'),
    note(watched.closed),
    note(stream.text().then((text) => text.slice(0, GREETING.length))),
    note(silent.closed),
    note(endless.text().catch(() => 'cut')),
    note(slow.text()),
  ]);
  expect([status, order.pop()]).toEqual([0, 'done']);
  expect(order.sort()).toEqual(['1006', '4503 service_unavailable', 'cut', GREETING]);
});
