import { once } from 'node:events';
import { createServer } from 'node:http';
import { callJson } from '../../src/kit/client/call.js';
import { afterTest } from '../support/scratch.js';

test.each([
  ['a connection that drops at once', (res) => res.destroy()],
  ['a connection that drops in mid-answer', (res) => res.write('{"id":', () => res.destroy())],
  ["a proxy's own error page", (res) => res.writeHead(502).end('<h1>Bad Gateway</h1>')],
])('the browser client reports %s as an outage', async (_name, answer) => {
  const server = createServer((_req, res) => answer(res)).listen(0, '127.0.0.1');
  afterTest(() => server.close().closeAllConnections());
  await once(server, 'listening');
  const url = new URL(`http://127.0.0.1:${server.address().port}`);
  await expect(callJson(fetch, 'GET', url)).rejects.toThrow('The server cannot be reached');
});
